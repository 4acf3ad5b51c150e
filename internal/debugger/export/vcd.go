package export

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// change is one line of a VCD's body.
type change struct {
	time uint64
	text string
}

// VCD returns a value change dump. Each trace has a signal for its value and,
// since a write of the same value would not show, one that counts its entries.
func VCD(r Recording) []byte {
	stamped := !slices.ContainsFunc(r.Traces, func(t session.Trace) bool { return len(t.Stamps) < len(t.Raw) })
	step, scale, unit := uint64(1), "1ns", "1 ns stands for one of the instance's "+string(r.Clock)
	switch {
	case !stamped:
		unit = "there are no time stamps: entry N of each trace is at N ns"
	case r.Clock == session.Cycles:
		period := cmp.Or(r.Period, layout.DefaultPeriod)
		step, unit = uint64(period), fmt.Sprintf("times are cycles since reset, at %.4g MHz", 1000/period)
		if float64(step) != period {
			step, scale = uint64(math.Round(1000*period)), "1ps"
		}
	case r.Clock == session.Nanoseconds:
		unit = "times are since the program started"
	}

	var b bytes.Buffer
	fmt.Fprintf(&b, "$version phdctl $end\n$comment %s $end\n", unit)
	if r.Stop != "" {
		fmt.Fprintf(&b, "$comment stopped: %s $end\n", comment(r.Stop))
	}
	fmt.Fprintf(&b, "$timescale %s $end\n$scope module %s $end\n", scale, signalName(r.Scope))
	d := dump{out: &b, names: map[string]bool{}}
	stop := d.declare("phd_stop", 1)
	for _, t := range r.Traces {
		d.add(t, stamped, step)
	}
	b.WriteString("$upscope $end\n$enddefinitions $end\n")

	slices.SortStableFunc(d.changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	var now, end uint64
	if n := len(d.changes); n > 0 {
		now, end = d.changes[0].time-min(d.changes[0].time, step), d.changes[n-1].time+step
	}
	fmt.Fprintf(&b, "#%d\n$dumpvars\n%s\n", now, stop.set("0"))
	for _, s := range d.signals[1:] {
		fmt.Fprintln(&b, s.set("x"))
	}
	b.WriteString("$end\n")
	if r.Stop != "" {
		d.changes = append(d.changes, change{end, stop.set("1")})
	}
	for _, c := range d.changes {
		if c.time != now {
			now = c.time
			fmt.Fprintf(&b, "#%d\n", now)
		}
		fmt.Fprintln(&b, c.text)
	}
	fmt.Fprintf(&b, "#%d\n", end+step)
	return b.Bytes()
}

type dump struct {
	out     *bytes.Buffer
	names   map[string]bool
	signals []signal
	changes []change
}

type signal struct {
	code string
	bits int
}

func (s signal) set(binary string) string {
	if s.bits == 1 {
		return binary + s.code
	}
	return "b" + binary + " " + s.code
}

func (d *dump) declare(name string, bits int) signal {
	for d.names[name] {
		name += "_"
	}
	s := signal{code: fmt.Sprint("v", len(d.signals)), bits: bits}
	d.names[name], d.signals = true, append(d.signals, s)
	if bits > 1 {
		name += fmt.Sprintf(" [%d:0]", bits-1)
	}
	fmt.Fprintf(d.out, "$var reg %d %s %s $end\n", bits, s.code, name)
	return s
}

func (d *dump) add(t session.Trace, stamped bool, step uint64) {
	name := signalName(t.Name)
	if t.Entries != nil {
		name += "_index"
	}
	val, entry := d.declare(name, t.Type.Bits), d.declare(name+"_entry", 32)
	var columns []signal
	for _, column := range t.Columns {
		columns = append(columns, d.declare(signalName(t.Name+column.Path), column.Bits))
	}
	var next uint64
	for i, raw := range t.Raw {
		time := uint64(i)
		if stamped {
			time = max(t.Stamps[i]*step, next) // a coarse clock must not hide an entry
		}
		next = time + 1
		d.changes = append(d.changes,
			change{time, val.set(fmt.Sprintf("%b", raw&(1<<t.Type.Bits-1)))},
			change{time, entry.set(fmt.Sprintf("%b", i))})
		for k, column := range t.Columns {
			d.changes = append(d.changes, change{time, columns[k].set(fmt.Sprintf("%b", column.Raw[i]&(1<<column.Bits-1)))})
		}
	}
}

// identifier keeps of a name only what Go's names are made of, so that one from
// a foreign manifest cannot be a spreadsheet's formula.
func identifier(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' {
			return r
		}
		return '_'
	}, name)
}

// signalName spells a name in ASCII and without dots, which viewers take for scopes.
func signalName(name string) string {
	var b strings.Builder
	for _, r := range strings.ReplaceAll(identifier(name), ".", "_") {
		if r > unicode.MaxASCII {
			fmt.Fprintf(&b, "u%04x", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// comment keeps text from ending the comment that holds it.
func comment(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '$' || r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, text)
}
