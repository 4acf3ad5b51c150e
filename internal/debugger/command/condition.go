package command

import (
	"fmt"
	"regexp"

	"github.com/phd-hls/phd/internal/session"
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
func (p *parser) condition(depth int) session.Condition {
	var alternatives session.Any
	for more := true; more; more = p.symbol("||") {
		var parts session.All
		for more := true; more; more = p.symbol("&&") {
			parts = append(parts, p.factor(depth))
		}
		alternatives = append(alternatives, simplest(parts, parts))
	}
	return simplest(alternatives, alternatives)
}

// simplest returns the only one of parts, or else whole.
func simplest(whole session.Condition, parts []session.Condition) session.Condition {
	if len(parts) == 1 {
		return parts[0]
	}
	return whole
}

func (p *parser) factor(depth int) session.Condition {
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
		return session.Comparison{X: x, Y: p.name("a variable or a constant"), When: when}
	}
	switch first {
	case "true":
		return session.All{}
	case "false":
		return session.Any{}
	}
	return session.Comparison{X: x, Y: "0", When: relations["!="]}
}

func negate(c session.Condition) session.Condition {
	each := func(parts []session.Condition) (negated []session.Condition) {
		for _, part := range parts {
			negated = append(negated, negate(part))
		}
		return negated
	}
	switch c := c.(type) {
	case session.All:
		return session.Any(each(c))
	case session.Any:
		return session.All(each(c))
	}
	comparison := c.(session.Comparison)
	comparison.When ^= wire.Always
	return comparison
}
