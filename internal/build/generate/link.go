package generate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// hasTop reports whether the tops that were asked for include a frame top or, if frame
// is false, a function top.
func (r *Result) hasTop(frame bool) bool {
	return slices.ContainsFunc(r.Manifest.Tops, func(t layout.Top) bool {
		return t.Frame == frame && (r.options.Top == "" || r.options.Top == t.Name)
	})
}

// CheckLinks returns an error if -link or -auth-ports was given, and applies to no top.
func (r *Result) CheckLinks() error {
	switch o := r.options.HLS; {
	case o.UART && !r.hasTop(false):
		return errors.New("-link uart needs a function top; a frame top takes direction in Ethernet frames")
	case o.AuthPorts != 0 && !r.hasTop(true):
		return errors.New("-auth-ports needs a frame top: a func(*sume.Frame) marked //phd:top")
	case o.AuthPorts != 0 && !r.Manifest.Layout.Directed():
		return errors.New("-auth-ports needs a controller, and so a directive besides top")
	}
	return nil
}

// obeyed says from whom the hardware takes direction.
func (r *Result) obeyed() (who []string) {
	o := r.options.HLS
	if o.UART && r.hasTop(false) {
		who = append(who, "anyone on the serial line")
	}
	if !r.hasTop(true) {
		return who
	}
	open, signed := tenGigabitPorts(o.DirectionPorts), tenGigabitPorts(o.AuthPorts)
	if open == nil && signed == nil {
		return append(who, "the host ports only")
	}
	ports := []string{"the host ports"}
	if signed != nil {
		ports = append(ports, fmt.Sprint("holders of the key on the 10G ports ", signed))
	}
	if open != nil {
		ports = append(ports, fmt.Sprint("anyone on the 10G ports ", open))
	}
	return append(who, strings.Join(ports, ", and "))
}

// tenGigabitPorts returns the numbers of the 10G ports in a set of ports. They are its even bits.
func tenGigabitPorts(set uint8) (ports []int) {
	for port := range 4 {
		if set>>(2*port)&1 != 0 {
			ports = append(ports, port)
		}
	}
	return ports
}
