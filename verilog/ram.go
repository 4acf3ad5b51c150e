package verilog

import "fmt"

// Style says what synthesis builds a memory from.
type Style string

// The styles. Vivado's synthesis guide, UG901, lists the attributes that they stand for.
const (
	// LUTs is distributed RAM. Vivado must be told so: left to choose, it may move a RAM
	// whose read address is a register into block RAM, where reading a row that is being
	// written gives an undefined word. Yosys must not be told: it keeps such a read exact,
	// and rejects the attribute on an iCE40 or on a memory that is never written.
	LUTs Style = ""
	// Logic is for a ROM, whose registers are constant and so become LUTs.
	Logic Style = "registers"
	// Block is block RAM.
	Block Style = "block"
)

// Shape describes a RAM or ROM.
type Shape struct {
	Bits, Rows int // Rows is a power of two
	Style      Style
	Readers    int    // how many times Read will be called
	Init       []Expr // of a ROM, as for Contents
	Blank      bool   // as for Blank; if neither is set, the memory powers up as 0
	Comment    string
}

// RAM is a memory with synchronous ports. In block RAM it is declared as tiles
// that each fit a RAMB18, because Yosys 0.23 aborts on mapping a dual-port RAMB36.
type RAM struct {
	m     *Module
	clock *Signal
	name  string
	pages [][]*Signal // by rows, then by columns from the low bits up
	style Style
	rom   *ROM // does the work instead, if set

	row, data, mask Expr // of the write port
}

// The capacity of a RAMB18, parity aside.
const (
	tileBits    = 1 << 14
	tileColumns = 32 // a second reader needs the true dual-port mode, which is half as wide
)

// RAM adds a memory whose ports run on clock. One with Init is a [ROM].
func (m *Module) RAM(name string, clock *Signal, s Shape) *RAM {
	if s.Init != nil || s.Style == Logic {
		return &RAM{rom: m.ROM(name, clock, s)}
	}
	return m.tiles(name, clock, s)
}

// tiles declares the memories that hold s: one, or for block RAM a grid of RAMB18s.
func (m *Module) tiles(name string, clock *Signal, s Shape) *RAM {
	rows, columns := s.Rows, s.Bits
	if s.Style == Block {
		rows = min(rows, tileBits)
		columns = min(tileBits/rows, tileColumns/min(max(s.Readers, 1), 2))
	}
	r := &RAM{m: m, clock: clock, name: name, style: s.Style}
	for first := 0; first < s.Rows; first += rows {
		init := s.Init[min(first, len(s.Init)):min(first+rows, len(s.Init))]
		var page []*Signal
		for low := 0; low < s.Bits; low += columns {
			tile := m.Memory(name, min(columns, s.Bits-low), rows)
			tile.Style, tile.Comment = string(s.Style), s.Comment
			words := make([]Expr, len(init))
			for i, w := range init {
				words[i] = Slice(w, low, tile.Bits)
			}
			if s.Blank {
				m.Blank(tile)
			} else {
				m.Contents(tile, words)
			}
			page = append(page, tile)
		}
		r.pages = append(r.pages, page)
	}
	return r
}

// Read adds a port. It returns the row that was given on the last edge with
// enable high, as it was before that edge.
func (r *RAM) Read(enable, row Expr) Expr {
	if r.rom != nil {
		return r.rom.Read(enable, row)
	}
	row, page := r.split(row)
	var updates []Stmt
	sample := func(suffix string, e Expr) Expr {
		reg := r.m.Reg(r.name+suffix, e.Width())
		updates = append(updates, Update(reg, e))
		return reg
	}
	var words []Expr
	for _, tiles := range r.pages {
		var parts []Expr
		for _, tile := range tiles {
			parts = append([]Expr{sample("_q", Word(tile, row))}, parts...)
		}
		words = append(words, Concat(parts...))
	}
	word := words[0]
	if page != nil {
		word = r.m.Let(r.name+"_word", Pick(sample("_page", page), words))
	}
	r.m.Always(r.clock, If(enable, updates...))
	return word
}

// ReadFresh is like Read, but its result includes every write so far, even one on the edge
// that took the row number. Write must have been called first.
func (r *RAM) ReadFresh(enable, row Expr) Expr {
	if r.rom != nil {
		return r.rom.Read(enable, row)
	}
	held := r.m.Reg(r.name+"_row", row.Width())
	r.m.Always(r.clock, If(enable, Update(held, row)))
	if r.style != Block {
		return Word(r.pages[0][0], held)
	}
	// A block RAM is read again in every cycle, and a bypass supplies the latest write.
	row = r.m.Let(r.name+"_next_row", Mux(enable, row, held))
	stale := r.Read(True, row)
	wrote, wroteRow, data := r.m.Reg(r.name+"_wrote", r.mask.Width()), r.m.Reg(r.name+"_wrote_row", row.Width()), r.m.Reg(r.name+"_written", r.data.Width())
	r.m.Always(r.clock, Update(wrote, r.mask), Update(wroteRow, r.row), Update(data, r.data))
	// The rows are compared after the edge, while the block RAM is still fetching its word.
	hits := r.m.Let(r.name+"_hits", And(wrote, Repeat(wrote.Bits, Eq(held, wroteRow))))
	lane := data.Bits / hits.Bits
	var parts []Expr
	for i := hits.Bits - 1; i >= 0; i-- {
		parts = append(parts, Mux(Bit(hits, i), Slice(data, i*lane, lane), Slice(stale, i*lane, lane)))
	}
	return r.m.Let(r.name+"_fresh", Concat(parts...))
}

// Write adds the write port. Each bit of mask enables an equal part of data.
func (r *RAM) Write(row, data, mask Expr) {
	r.row, r.data, r.mask = row, data, mask
	row, page := r.split(row)
	lane := data.Width() / mask.Width()
	var body []Stmt
	for p, tiles := range r.pages {
		here := True
		if page != nil {
			here = Eq(page, Lit(page.Width(), uint64(p)))
		}
		low := 0
		for _, tile := range tiles {
			for at := low; at < low+tile.Bits; {
				n := min(lane-at%lane, low+tile.Bits-at)
				body = append(body, If(And(here, Bit(mask, at/lane)), Update(Slice(Word(tile, row), at-low, n), Slice(data, at, n))))
				at += n
			}
			low += tile.Bits
		}
	}
	r.m.Always(r.clock, body...)
}

// split divides a row number into the row within a page, and the page. The page is nil if the RAM has only one.
func (r *RAM) split(row Expr) (rowInPage, page Expr) {
	rows := r.pages[0][0].words
	if row.Width() != BitsFor(rows*len(r.pages)) {
		panic(fmt.Sprintf("verilog: %s is no row of %s", Text(row), r.name))
	}
	if len(r.pages) == 1 {
		return row, nil
	}
	bits := BitsFor(rows)
	return Slice(row, 0, bits), Slice(row, bits, row.Width()-bits)
}
