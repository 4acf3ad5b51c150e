package synth

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Trace returns the lines of the Verilog file that a [Result.Path] runs through, in order.
// Mapping to LUTs loses most names, and with them the lines. So Trace searches the design
// as it is before mapping, for the path that touches most of the names that survived. Of
// several such paths it takes the deepest.
func Trace(ctx context.Context, d Design, path []string) ([]int, error) {
	d.Announce = nil // it is quick
	files, err := d.run(ctx, [][]string{yosys(d.read() + "; hierarchy -top " + d.Top +
		"; proc; flatten; delete t:$meminit*; opt_clean; write_json design.json")}, "design.json")
	if err != nil {
		return nil, err
	}
	var design struct{ Modules map[string]netlist }
	if err := json.Unmarshal([]byte(files["design.json"]), &design); err != nil {
		return nil, fmt.Errorf("reading Yosys's netlist: %w", err)
	}
	var lines []int
	for s := newSearch(design.Modules[d.Top], path).best(); s != nil; s = s.before {
		if line := s.cell.line(); line > 0 {
			lines = append(lines, line)
		}
	}
	slices.Reverse(lines)
	return slices.Compact(lines), nil
}

// netlist is a module as Yosys writes it.
type netlist struct {
	Cells    map[string]*cell
	Netnames map[string]struct{ Bits []bit }
}

// bit is the number of a net, or a constant in quotes.
type bit string

func (b *bit) UnmarshalJSON(text []byte) error {
	*b = bit(text)
	return nil
}

type cell struct {
	Type        string
	Attributes  struct{ Src string }
	Parameters  struct{ MemID string }
	Directions  map[string]string `json:"port_directions"`
	Connections map[string][]bit
}

var sourceLine = regexp.MustCompile(`:(\d+)\.\d+-[^|]*$`)

func (c *cell) line() int {
	m := sourceLine.FindStringSubmatch(c.Attributes.Src)
	if m == nil || c.clocked() {
		return 0
	}
	line, _ := strconv.Atoi(m[1])
	return line
}

func (c *cell) clocked() bool { return c.Type == "$dff" || strings.HasPrefix(c.Type, "$memwr") }

// depth is roughly the levels of logic in a cell.
func (c *cell) depth() int {
	switch c.Type {
	case "$mul":
		return 8
	case "$add", "$sub", "$lt", "$le", "$gt", "$ge", "$shl", "$shr", "$sshr", "$shiftx", "$memrd":
		return 4
	case "$eq", "$ne":
		return 2
	}
	return 1
}

func (c *cell) bits(direction string) []bit {
	var bits []bit
	for port, d := range c.Directions {
		if d == direction {
			bits = append(bits, c.Connections[port]...)
		}
	}
	slices.Sort(bits)
	return bits
}

// step is the best path that ends with a cell.
type step struct {
	cell   *cell
	before *step
	score  int
}

// onPathScore is added for a cell that is known to be on the path. It outweighs any depth.
const onPathScore = 1 << 16

// search finds the highest-scoring path through a netlist's logic, as a longest path in
// a graph. The best path to a cell's output extends the best path to one of its inputs, and
// steps memoises it, so each cell is solved once. A path's score is the depth of its cells,
// plus onPathScore for each that is known to be on the critical path. A clocked cell can
// only begin or end a path.
type search struct {
	cells   []*cell // in a fixed order
	drivers map[bit]*cell
	known   map[*cell]bool // its output is on the path
	ends    map[*cell]bool // the path ends at it
	steps   map[*cell]*step
}

func newSearch(n netlist, path []string) *search {
	s := &search{drivers: map[bit]*cell{}, known: map[*cell]bool{}, ends: map[*cell]bool{}, steps: map[*cell]*step{}}
	for _, name := range slices.Sorted(maps.Keys(n.Cells)) {
		c := n.Cells[name]
		s.cells = append(s.cells, c)
		for _, b := range c.bits("output") {
			s.drivers[b] = c
		}
		s.ends[c] = len(path) > 0 && c.Parameters.MemID == `\`+path[len(path)-1]
	}
	for i, name := range path {
		for _, b := range n.Netnames[name].Bits {
			c := s.drivers[b]
			if c == nil {
				continue
			}
			last := i == len(path)-1
			s.ends[c] = s.ends[c] || last
			s.known[c] = s.known[c] || !last || len(path) == 1
		}
	}
	return s
}

func (s *search) best() *step {
	var best *step
	for _, c := range s.cells {
		end := *s.bestThrough(c)
		if c.clocked() {
			end = step{cell: c, before: s.bestInto(c)}
			if end.before != nil {
				end.score = end.before.score
			}
		}
		if s.ends[c] {
			end.score += onPathScore
		}
		if best == nil || end.score > best.score {
			best = &end
		}
	}
	return best
}

// bestThrough returns the best path to a cell's output.
func (s *search) bestThrough(c *cell) *step {
	if found := s.steps[c]; found != nil {
		return found
	}
	here := &step{cell: c}
	// Cells are whole words, and one bit of a word may feed another, so the graph can have
	// cycles. Recording the step before the recursion ends them.
	s.steps[c] = here
	if !c.clocked() {
		here.score = c.depth()
		if before := s.bestInto(c); before != nil {
			s.steps[c] = &step{cell: c, before: before, score: here.score + before.score}
		}
	}
	if s.known[c] {
		s.steps[c].score += onPathScore
	}
	return s.steps[c]
}

// bestInto returns the best path to any input of a cell, or nil.
func (s *search) bestInto(c *cell) *step {
	var best *step
	for _, b := range c.bits("input") {
		if driver := s.drivers[b]; driver != nil {
			if path := s.bestThrough(driver); best == nil || path.score > best.score {
				best = path
			}
		}
	}
	return best
}
