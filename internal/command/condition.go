package command

import (
	"fmt"
	"regexp"

	"github.com/phd-hls/phd/internal/director"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

const maxNesting = 16

var (
	relationPattern = regexp.MustCompile(`^(==|!=|<=|>=|=|<|>)`)
	relations       = map[string]wire.Relation{
		"=": wire.Equal, "==": wire.Equal, "!=": wire.Less | wire.Greater,
		"<": wire.Less, "<=": wire.Less | wire.Equal, ">": wire.Greater, ">=": wire.Greater | wire.Equal,
	}
)

// condition reads
//
//	B ::= B || B | B && B | !B | (B) | true | false | V op V | V
//
// where V alone holds unless it is false or 0.
func (p *parser) condition(depth int) director.Condition {
	var alternatives director.Any
	for more := true; more; more = p.symbol("||") {
		var parts director.All
		for more := true; more; more = p.symbol("&&") {
			parts = append(parts, p.factor(depth))
		}
		alternatives = append(alternatives, simplest(parts, parts))
	}
	return simplest(alternatives, alternatives)
}

// simplest returns the only one of parts, or else whole.
func simplest(whole director.Condition, parts []director.Condition) director.Condition {
	if len(parts) == 1 {
		return parts[0]
	}
	return whole
}

func (p *parser) factor(depth int) director.Condition {
	if depth > maxNesting {
		p.fail(fmt.Errorf("the condition is nested more than %d deep", maxNesting))
	}
	if p.symbol("!") {
		return negate(p.factor(depth + 1))
	}
	if p.symbol("(") {
		c := p.condition(depth + 1)
		if !p.symbol(")") {
			p.misuse(p.expected(`")"`))
		}
		return c
	}
	first := p.peek()
	x := p.name("a condition, such as x > 5 && ok")
	if when, ok := relations[p.match(relationPattern)]; ok {
		return director.Comparison{X: x, Y: p.name("a variable or a constant"), When: when}
	}
	switch first {
	case "true":
		return director.All{}
	case "false":
		return director.Any{}
	}
	return director.Comparison{X: x, Y: "0", When: relations["!="]}
}

func negate(c director.Condition) director.Condition {
	each := func(parts []director.Condition) (negated []director.Condition) {
		for _, part := range parts {
			negated = append(negated, negate(part))
		}
		return negated
	}
	switch c := c.(type) {
	case director.All:
		return director.Any(each(c))
	case director.Any:
		return director.All(each(c))
	}
	comparison := c.(director.Comparison)
	comparison.When ^= wire.Always
	return comparison
}
