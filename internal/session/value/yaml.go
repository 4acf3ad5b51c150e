package value

import (
	"errors"
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"
)

// These limit a value written in YAML, where aliases can make a short text vast. Higher limits
// would allow larger tables in scripts, and let such a text take more memory before it is refused.
const (
	MaxDepth = 32
	MaxNodes = 1 << 21
)

// Parse reads one value written in YAML, such as 5, [1, 2] or {hits: 0}.
func Parse(text string) (Value, error) {
	var doc yaml.Node
	if err := yaml.Unmarshal([]byte(text), &doc); err != nil {
		return nil, fmt.Errorf("%q is not a value: %s", text, strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if len(doc.Content) == 0 {
		return nil, fmt.Errorf("%q is not a value", text)
	}
	return new(Decoder).Decode(doc.Content[0])
}

// Decoder turns YAML into values whose scalars are each a [Literal]. MaxNodes
// bounds all that one Decoder reads.
type Decoder struct{ nodes int }

// Decode returns the value of n.
func (d *Decoder) Decode(n *yaml.Node) (Value, error) { return d.decode(n, 0) }

func (d *Decoder) decode(n *yaml.Node, depth int) (Value, error) {
	if d.nodes++; d.nodes > MaxNodes {
		return nil, fmt.Errorf("values have more than %d parts", MaxNodes)
	}
	if depth > MaxDepth {
		return nil, fmt.Errorf("a value is nested more than %d deep", MaxDepth)
	}
	switch n.Kind {
	case yaml.AliasNode:
		return d.decode(n.Alias, depth+1)
	case yaml.SequenceNode:
		return d.list(n, depth)
	case yaml.MappingNode:
		return d.mapping(n, depth)
	}
	if n.ShortTag() == "!!null" {
		return nil, nil
	}
	return Literal(n.Value), nil
}

func (d *Decoder) list(n *yaml.Node, depth int) (Value, error) {
	list := make(List, len(n.Content))
	for i, item := range n.Content {
		var err error
		if list[i], err = d.decode(item, depth+1); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (d *Decoder) mapping(n *yaml.Node, depth int) (Value, error) {
	m := Map{}
	seen := map[string]bool{}
	for i := 0; i < len(n.Content); i += 2 {
		key := n.Content[i]
		if key.Kind != yaml.ScalarNode {
			return nil, errors.New("a key must be a name")
		}
		if seen[key.Value] {
			return nil, fmt.Errorf("the key %s is given twice", key.Value)
		}
		seen[key.Value] = true
		v, err := d.decode(n.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		m = m.With(key.Value, v)
	}
	return m, nil
}
