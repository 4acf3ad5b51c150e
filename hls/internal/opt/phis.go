package opt

import (
	"encoding/binary"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// trivialPhis removes phis that choose between one value and themselves, and
// phis that repeat another of their block.
func trivialPhis(f *ir.Func) {
	replaced := newSubstitution(f)
	seen := map[string]*ir.Value{}
	for changed := true; changed; {
		changed = false
		clear(seen)
		for _, b := range f.Blocks {
			for _, phi := range b.Phis() {
				if replaced.has(phi) {
					continue
				}
				replaced.resolve(phi.Args)
				with := soleArgument(phi)
				if with == nil {
					key := phiKey(phi)
					if with = seen[key]; with == nil {
						seen[key] = phi
					}
				}
				replaced[phi.ID], changed = with, changed || with != nil
			}
		}
	}
	replaced.apply(f)
}

// soleArgument returns the only value besides itself that phi receives, or nil.
func soleArgument(phi *ir.Value) (sole *ir.Value) {
	for _, a := range phi.Args {
		if a == phi || a == sole {
			continue
		}
		if sole != nil {
			return nil
		}
		sole = a
	}
	return sole
}

func phiKey(phi *ir.Value) string {
	key := binary.AppendUvarint(nil, uint64(phi.Block.ID))
	for _, a := range phi.Args {
		key = binary.AppendUvarint(key, uint64(a.ID))
	}
	return string(key)
}
