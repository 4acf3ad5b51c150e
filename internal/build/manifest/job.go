package manifest

import "github.com/phd-hls/phd/runtime/phd/layout"

// jobs checks the mailbox and the clock.
func (v *validator) jobs() {
	if m := v.Mailbox; m != nil {
		v.scalars(m.Owner, m.Callee, m.Pending, m.Returned)
		for _, f := range m.Funcs {
			v.text(f.Name)
			v.pos(f.Pos)
			for _, p := range f.Params {
				v.text(p.Name)
				v.within("variable", p.Var, 0, len(v.Vars)-1)
			}
			for _, id := range f.Results {
				v.within("variable", id, 0, len(v.Vars)-1)
			}
		}
	}
	if c := v.Clock; c != nil {
		v.scalars(c.Skew)
		if c.Alarm != layout.None {
			v.scalars(c.Alarm)
		}
		for _, t := range c.Timers {
			v.text(t.Name)
			v.require(t.Period > 0, "a timer has no period")
		}
	}
}

func (v *validator) scalars(ids ...int) {
	for _, id := range ids {
		v.require(id >= 0 && id < len(v.Vars) && v.Vars[id].Type.Scalar(), "a call or the clock lacks its scalar variable")
	}
}
