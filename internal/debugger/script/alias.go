package script

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// resolve returns the node that an alias stands for, or else n.
func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// expansion measures the text of a document with its aliases written out, in
// time that is linear in the file. It holds the size of each node with an anchor.
type expansion map[*yaml.Node]int

// overflow returns the first node at which the text passes maxExpanded, or nil.
// A node that holds an alias of itself is left to the limits on nesting.
func (e expansion) overflow(n *yaml.Node, total *int) *yaml.Node {
	before := *total
	if *total += 1 + len(n.Value) + e[n.Alias]; *total > maxExpanded {
		return n
	}
	for _, child := range n.Content {
		if at := e.overflow(child, total); at != nil {
			return at
		}
	}
	if n.Anchor != "" {
		e[n] = *total - before
	}
	return nil
}

// pairs returns the keys and values of a map. A merge key, as in "<<: *defaults",
// adds those of other maps, where no earlier one has that key.
func pairs(n *yaml.Node, seen map[*yaml.Node]bool) (all [][]*yaml.Node) {
	seen[n] = true
	var merged []*yaml.Node
	for pair := range slices.Chunk(n.Content, 2) {
		sources := []*yaml.Node{pair[1]}
		if list := resolve(pair[1]); list.Kind == yaml.SequenceNode {
			sources = list.Content
		}
		notMap := func(n *yaml.Node) bool { return resolve(n).Kind != yaml.MappingNode }
		if pair[0].ShortTag() == "!!merge" && !slices.ContainsFunc(sources, notMap) {
			merged = append(merged, sources...)
		} else {
			all = append(all, []*yaml.Node{resolve(pair[0]), pair[1]})
		}
	}
	taken := map[string]bool{}
	for _, pair := range all {
		taken[strings.ToLower(pair[0].Value)] = true
	}
	for _, source := range merged {
		if source = resolve(source); seen[source] {
			continue
		}
		for _, pair := range pairs(source, seen) {
			if key := strings.ToLower(pair[0].Value); !taken[key] {
				all, taken[key] = append(all, pair), true
			}
		}
	}
	return all
}
