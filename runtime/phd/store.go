package phd

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// This file and shadow.go find the stores to watched memory, as layout/store.go describes.

// watching is set while the Store probe is armed.
var watching atomic.Bool

// Watching reports whether a debug function must report its assignments.
func Watching() bool { return watching.Load() }

// Assigning notes that the statement in progress assigns to what p points to, and returns p.
func Assigning[T any](c *Call, p *T) *T {
	if c != nil && Watching() {
		c.assigning(extentOf(unsafe.Pointer(p), unsafe.Sizeof(*p)))
	}
	return p
}

//go:norace
func (c *Call) assigning(e extent) { c.targets = append(c.targets, e) }

// Assigned reports that the assignments that [Assigning] noted have been made.
//
//go:norace
func Assigned(c *Call) {
	if c != nil {
		for _, e := range c.targets {
			current.Load().assigned(e)
		}
		c.targets = c.targets[:0]
	}
}

// Copy is the built-in copy, for a debug function.
func Copy[E any](dst, src []E) int { return len(reported(dst[:copy(dst, src)])) }

// CopyString is [Copy] from a string.
func CopyString[S ~string](dst []byte, src S) int { return len(reported(dst[:copy(dst, src)])) }

// Clear is the built-in clear of a slice, for a debug function.
func Clear[E any](s []E) {
	clear(s)
	reported(s)
}

// reported reports that the elements of s have been assigned, and returns s.
func reported[E any](s []E) []E {
	if Watching() && len(s) > 0 {
		current.Load().assigned(extentOf(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0])))
	}
	return s
}

// extent is a range of addresses. Watched memory lies on the heap or in the data segment, and so never moves.
type extent struct{ start, end uintptr }

func extentOf(p unsafe.Pointer, size uintptr) extent { return extent{uintptr(p), uintptr(p) + size} }

func (e extent) overlaps(other extent) bool { return e.start < other.end && other.start < e.end }
func (e extent) holds(other extent) bool    { return e.start <= other.start && other.end <= e.end }

// stores is what the program keeps for the Store probe.
type stores struct {
	storeSite int // or layout.None
	shadows   []*shadow
	numbered  int // the memories that have been given numbers

	// At the probe's site, these are the Store variable and the shadow that it is about.
	store [layout.StoreLeaves]uint64
	shown *shadow
}

func (c *controller) assigned(e extent) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.program.shadows {
		if s.extent().overlaps(e) && !slices.Contains(s.assigned, e) {
			s.assigned = append(s.assigned, e)
		}
	}
}

// memoryNumber returns the number of the memory behind a cell, or 0. From then on that memory is shadowed.
func (p *program) memoryNumber(cell int) uint64 {
	r, leaf := p.regionBehind(cell)
	if r.addr == nil || r.shape == nil {
		return 0
	}
	i := slices.IndexFunc(p.shadows, func(s *shadow) bool { return s.region == r })
	if i < 0 {
		i, p.shadows = len(p.shadows), append(p.shadows, newShadow(r, p.numbered+1))
		p.numbered += leaves(r.shape)
	}
	return uint64(p.shadows[i].number + leaf)
}

// regionBehind returns the region, and the leaf of it, that a cell shows now. The region may be empty.
func (p *program) regionBehind(cell int) (r region, leaf int) {
	if n := cell - p.firstWindow - 1; n >= 0 && n < len(p.cells) {
		return p.cells[n].region, p.cells[n].part
	} else if cell >= p.firstWindow {
		return region{}, 0
	}
	c := p.layout.Cells()[cell]
	if c.Role != layout.Value || !p.layout.Numbered(c.Owner) {
		return region{}, 0
	}
	_, v := p.locate(c.Owner)
	return region{variable: v, shape: &p.layout.Vars[c.Owner].Type, count: 1}, c.Part
}

// followStoreProbe starts or stops the search for stores when the probe has been armed or disarmed.
func (c *controller) followStoreProbe() {
	p := &c.program
	if p.storeSite == layout.None || c.machine.Armed(p.storeSite) == Watching() {
		return
	}
	if watching.Store(!Watching()); !Watching() {
		p.shadows = nil
	}
	for _, s := range p.shadows {
		s.refresh()
	}
}

// reportsStoresAt reports whether the stores to watched memory must be reported before a site is passed.
func (p *program) reportsStoresAt(site int) bool {
	return Watching() && slices.ContainsFunc(p.layout.Sites[site].Probes, func(id int) bool { return p.layout.Probes[id].Purpose == layout.Change })
}

// passStores passes the site of the Store probe for each store since the last time.
func (c *controller) passStores() {
	p := &c.program
	for _, s := range p.shadows {
		found := s.stores()
		for _, store := range found {
			p.store, p.shown = store, s
			c.visit(p.storeSite)
			p.shown = nil
			c.awaitRunning()
		}
		if found != nil {
			s.refresh()
		}
	}
}
