package session

import (
	"fmt"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// splitAddresses rewrites each comparison in c of an array or a struct with an address, such as
// key.Addr == 10.0.0.2. It becomes one comparison for each scalar, which an instance can test by itself.
func (p *Program) splitAddresses(probe int, c Condition) Condition {
	each := func(parts []Condition) (split []Condition) {
		for _, part := range parts {
			split = append(split, p.splitAddresses(probe, part))
		}
		return split
	}
	switch c := c.(type) {
	case All:
		return All(each(c))
	case Any:
		return Any(each(c))
	case Comparison:
		name, parts := p.addressIn(probe, c.X, c.Y)
		if parts == nil {
			name, parts = p.addressIn(probe, c.Y, c.X)
		}
		if parts != nil && c.When == wire.Equal {
			return All(compareScalars(name, parts, c.When))
		} else if parts != nil && c.When == wire.Less|wire.Greater {
			return Any(compareScalars(name, parts, c.When))
		}
	}
	return c
}

// addressIn returns name in parentheses, and the fields or elements that it would have if it held
// address. The value is nil unless name is a place that can hold that address.
func (p *Program) addressIn(probe int, name, address string) (string, value.Value) {
	x, err := expr.Parse(name)
	if err != nil {
		return "", nil
	}
	o, err := p.checker(probe).eval(x.Expr)
	if err != nil || o.place == nil || o.typ.Ref != "" {
		return "", nil
	}
	parts, _ := value.Expand(o.typ, address)
	return "(" + name + ")", parts
}

func compareScalars(name string, v value.Value, when wire.Relation) (all []Condition) {
	switch v := v.(type) {
	case value.List:
		for i, item := range v {
			all = append(all, compareScalars(fmt.Sprintf("%s[%d]", name, i), item, when)...)
		}
	case value.Map:
		for _, e := range v {
			all = append(all, compareScalars(name+"."+e.Key, e.Value, when)...)
		}
	default:
		all = []Condition{Comparison{X: name, Y: value.Format(v), When: when}}
	}
	return all
}
