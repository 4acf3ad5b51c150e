package ir

// Fold returns a simpler value that equals the pure op v, or nil. It may swap
// v's arguments, to put a constant second.
func (b *Builder) Fold(v *Value) *Value {
	if v.Op == Const {
		return nil
	}
	var args [3]uint64
	for i, a := range v.Args {
		if a.Op != Const {
			if v.Op == Extract && v.Width == v.Args[0].Width {
				return a
			}
			return nil
		}
		args[i] = a.Aux
	}
	return b.Const(v.Width, Eval(v, args[:]...))
}
