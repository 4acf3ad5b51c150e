package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// layers builds the logic that gives a version's value, on demand and at the end of its
// Builder's block. The logic for a write is built again in each block that needs it. A join
// becomes one phi, whose arguments completePhis builds last, so that a loop cannot make get
// recurse for ever.
type layers struct {
	*history
	ir.Builder

	inputs  []*ir.Value // the Header and Undef ops, for the entry block
	headers map[int]*ir.Value
	undef   *ir.Value

	built   map[versionField]*ir.Value // in the present block
	phis    map[versionField]*ir.Value
	pending []versionField // joins whose phis may still lack their arguments
}

// versionField names one of the values that a version has, such as a patch's enable.
type versionField struct {
	*version
	field  field
	offset int
}

type field uint8

const (
	patchEnable field = iota
	patchValue
	baseByte
	spliceAt
	spliceCount
	spliceShift
	spliceDistance // like spliceShift, but 0 if nothing has moved
)

var fieldWidths = [...]int{patchEnable: 1, patchValue: 8, baseByte: 8, spliceAt: 64, spliceCount: 64, spliceShift: 64, spliceDistance: 64}

func newLayers(h *history) *layers {
	l := &layers{history: h, headers: map[int]*ir.Value{}, phis: map[versionField]*ir.Value{}}
	l.undef = l.input(ir.Undef, 0)
	return l
}

func (l *layers) input(op ir.Op, aux int) *ir.Value {
	v := l.f.Entry().Make(nil, op, 8)
	v.Aux, l.inputs = uint64(aux), append(l.inputs, v)
	return v
}

// moveTo goes on building at the end of b.
func (l *layers) moveTo(b *ir.Block) {
	l.Block, l.Pos, l.built = b, b.Pos, map[versionField]*ir.Value{}
}

func (l *layers) const64(n int) *ir.Value { return const64(&l.Builder, n) }

// choose is Select, except that if one arm is the value of a disabled patch it returns the other.
func (l *layers) choose(cond, x, y *ir.Value) *ir.Value {
	switch l.undef {
	case x:
		return y
	case y:
		return x
	}
	return l.Select(cond, x, y)
}

// get builds the value of one field of a version.
func (l *layers) get(v *version, f field, offset int) *ir.Value {
	p := versionField{v, f, offset}
	switch {
	case v == nil:
		return l.initial(f, offset)
	case v.join != nil:
		if l.phis[p] == nil {
			l.phis[p], l.pending = v.join.Make(l.Pos, ir.Phi, fieldWidths[f]), append(l.pending, p)
		}
		return l.phis[p]
	case l.built[p] == nil:
		l.built[p] = l.afterWrite(p)
	}
	return l.built[p]
}

// initial returns the value of a field on entry: no patch is enabled, and the splice is empty.
func (l *layers) initial(f field, offset int) *ir.Value {
	switch f {
	case patchValue:
		return l.undef
	case baseByte:
		if l.headers[offset] == nil {
			l.headers[offset] = l.input(ir.Header, offset)
		}
		return l.headers[offset]
	case spliceShift:
		if l.shifts != nil {
			return l.const64(l.shifts[0]) // Any will do for an empty splice, and this may keep it constant.
		}
	case spliceAt:
		return l.const64(l.splices[0].first)
	}
	return l.Const(fieldWidths[f], 0)
}

func (l *layers) afterWrite(p versionField) *ir.Value {
	w := p.write
	switch {
	case p.field >= spliceAt:
		return l.spliceField(p)
	case w == nil && p.field == patchEnable:
		return l.Bool(true)
	case w == nil:
		return l.choose(l.get(p.from[0], patchEnable, p.offset), l.get(p.from[0], patchValue, p.offset), l.get(p.from[1], baseByte, p.offset))
	}
	older := func() *ir.Value { return l.get(p.from[0], p.field, p.offset) }
	if w.layer == toSplice {
		return l.choose(l.changesByte(w, p.offset), l.moved(p), older())
	}
	if w.layer == toSlot && p.field == patchValue {
		return older()
	}
	var x *ir.Value
	if p.field == patchEnable {
		x = l.Bool(w.layer == toPatches)
	} else {
		x = l.byteWritten(w, p.offset)
	}
	hit := l.changesByte(w, p.offset)
	if hit.IsConst(1) {
		return x
	}
	return l.choose(hit, x, older())
}

// distance returns a Move's destination less its source.
func (l *layers) distance(w *write) *ir.Value {
	if len(w.shifts) == 1 {
		return l.const64(w.shifts[0])
	}
	return l.Binary(ir.Sub, l.ZExt(w.op.Args[0], 64), l.ZExt(w.op.Args[1], 64))
}

// spliceField builds a field of the splice after a Move. If the Move may follow another, the
// splice begins at their seam and has the sum of their distances; see compose.go.
func (l *layers) spliceField(p versionField) *ir.Value {
	w := p.write
	at, count, distance := l.ZExt(w.op.Args[0], 64), l.ZExt(w.op.Args[2], 64), l.distance(w)
	if w.composite {
		seam, end := w.front.end, l.Binary(ir.Add, at, count)
		moves := l.Binary(ir.And, exceeds(&l.Builder, count, 0), exceeds(&l.Builder, end, seam))
		at, count = l.const64(seam), l.Select(moves, plus(&l.Builder, end, -seam), l.const64(0))
		distance = l.Binary(ir.Add, distance, l.get(p.from[0], spliceDistance, 0))
	}
	x := count
	switch p.field {
	case spliceAt:
		return at
	case spliceDistance:
		return distance
	case spliceShift:
		x = distance
	}
	if slices.Contains(w.totals, 0) {
		return l.Select(l.WithConst(ir.Eq, distance, 0), l.initial(p.field, 0), x)
	}
	return x
}

// moved returns the field of p's source byte, which the splice brings to p's offset.
func (l *layers) moved(p versionField) (x *ir.Value) {
	for i, shift := range p.write.shifts {
		source := l.get(p.from[1+i], p.field, max(p.offset-shift, 0))
		if x == nil {
			x = source
		} else {
			x = l.choose(l.WithConst(ir.Eq, l.distance(p.write), uint64(shift)), source, x)
		}
	}
	return x
}

// changesByte returns whether w changes the byte at an offset.
func (l *layers) changesByte(w *write, offset int) *ir.Value {
	v := w.op
	if v.Op != ir.Store {
		return covers(&l.Builder, v.Args[0], v.Args[2], l.const64(offset))
	}
	mask := l.Const(v.Lanes(), ^uint64(0))
	if len(v.Args) == 3 {
		mask = v.Args[2]
	}
	if w.offsets == nil {
		hit := covers(&l.Builder, v.Args[0], l.const64(v.Lanes()), l.const64(offset))
		if len(v.Args) == 3 {
			hit = l.Binary(ir.And, hit, l.Extract(l.Binary(ir.Shr, mask, l.laneAt(v, offset)), 0, 1))
		}
		return hit
	}
	hit := l.Bool(false)
	for _, first := range w.offsets {
		if i := offset - first; 0 <= i && i < v.Lanes() {
			hit = l.Binary(ir.Or, hit, l.Binary(ir.And, l.indexIs(v, w.offsets, first), l.Extract(mask, i, 1)))
		}
	}
	return hit
}

// byteWritten returns what a Store or Fill puts at an offset, if it hits that.
func (l *layers) byteWritten(w *write, offset int) *ir.Value {
	v, data := w.op, w.op.Args[1]
	switch {
	case data.Width == 8:
		return data
	case w.offsets == nil:
		return l.Extract(l.Binary(ir.Shr, data, l.Concat(l.laneAt(v, offset), l.Const(3, 0))), 0, 8)
	}
	x := l.undef
	for _, first := range w.offsets {
		if i := offset - first; 0 <= i && i < v.Lanes() {
			x = l.choose(l.indexIs(v, w.offsets, first), lane(&l.Builder, data, i), x)
		}
	}
	return x
}

// laneAt returns which lane of a Store falls at an offset. Offsets that are a word apart give
// the same expression, and so share its logic.
func (l *layers) laneAt(store *ir.Value, offset int) *ir.Value {
	return l.Binary(ir.Sub, l.Const(3, uint64(offset)), l.ZExt(store.Args[0], 3))
}

// indexIs returns whether the index of v, which is one of offsets, is the given one.
func (l *layers) indexIs(v *ir.Value, offsets []int, offset int) *ir.Value {
	if len(offsets) == 1 {
		return l.Bool(true)
	}
	return l.WithConst(ir.Eq, v.Args[0], uint64(offset))
}

// completePhis builds the arguments of the phis that get has made, which may make more
// phis. It then puts the phis and the inputs at the start of their blocks.
func (l *layers) completePhis() {
	for i := 0; i < len(l.pending); i++ {
		p := l.pending[i]
		for edge, pred := range p.join.Preds {
			l.moveTo(pred)
			l.phis[p].Args = append(l.phis[p].Args, l.get(p.from[edge], p.field, p.offset))
		}
	}
	phis := map[*ir.Block][]*ir.Value{}
	for _, p := range l.pending {
		phis[p.join] = append(phis[p.join], l.phis[p])
	}
	phis[l.f.Entry()] = l.inputs
	for b, leading := range phis {
		b.Values = append(leading, b.Values...)
	}
}
