package shell

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

// order is what a frame tells the core in testdata to do: take so many cycles,
// copy some of 8 bytes, and return a length and a destination.
type order struct {
	length, from, to, cycles int
	mask, dst                uint8
	fault, mark              bool // mark writes byte 79 through head_we
}

// frame returns size random bytes that carry the order, and what the core sends for them.
func (o order) frame(r *rand.Rand, size int) (in instance.Frame, out []instance.Frame) {
	data := make([]byte, max(size, 1544))
	for i := range size {
		data[i] = byte(1 + r.IntN(255))
	}
	data[12] = 0x08
	binary.LittleEndian.PutUint16(data[16:], uint16(o.length))
	binary.LittleEndian.PutUint16(data[18:], uint16(o.from))
	binary.LittleEndian.PutUint16(data[20:], uint16(o.to))
	binary.LittleEndian.PutUint32(data[24:], uint32(o.cycles))
	data[22], data[23], data[28] = o.mask, o.dst, 0
	if o.fault {
		data[27] = 1
	}
	if o.mark {
		data[28] = 1
	}
	in = instance.Frame{Data: append([]byte{}, data[:size]...), Src: 1 << r.IntN(8)}

	for i, b := range [8]byte(data[o.from:]) {
		if o.mask>>i&1 != 0 {
			data[o.to+i] = b
		}
	}
	if o.mark {
		data[79] = 0x79
	}
	if o.fault || o.dst == 0 {
		return in, nil
	}
	clear(data[o.length:])
	return in, []instance.Frame{{Data: data[:max(o.length, 60)], Src: in.Src, Dst: o.dst}}
}

func echo(size, cycles int) order { return order{length: size, dst: 1, cycles: cycles} }

// randomOrder favours the edges: of the frame, of the registers, of the buffer.
func randomOrder(r *rand.Rand, size int) order {
	near := func(most int) int {
		places := []int{0, 60, 80, size, size, r.IntN(most), most}
		return min(max(places[r.IntN(len(places))]+r.IntN(41)-20, 0), most)
	}
	o := order{
		length: near(1536), from: near(1528), to: near(1528), cycles: r.IntN(4),
		mask: uint8(r.Uint32() | r.Uint32()), dst: uint8(r.IntN(16) * 17), fault: r.IntN(16) == 0,
	}
	o.mark = (o.to > 79 || o.to < 72) && r.IntN(2) == 0
	return o
}

// handWritten returns a module in testdata, and a stand-in that has its ports.
func handWritten(t testing.TB, file, name string) ([]byte, *verilog.Module) {
	source, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	m := verilog.NewModule(name, "")
	for _, match := range regexp.MustCompile(`(input|output) +\w+ +(?:\[(\d+):0\] +)?(\w+)`).FindAllStringSubmatch(string(source), -1) {
		high, _ := strconv.Atoi(match[2])
		if match[1] == "input" {
			m.Input(match[3], high+1)
		} else {
			m.Output(match[3], high+1)
		}
	}
	return source, m
}

func mover(t testing.TB, directed bool, o Options) sim.Design {
	top := layout.Top{Name: "Mover", Frame: true}
	source, core := handWritten(t, "mover_core.v", "Mover_core")
	var control *verilog.Module
	if directed {
		var more []byte
		more, control = handWritten(t, "mover_control.v", "Mover_control")
		source = append(source, more...)
	}
	return sim.Design{Verilog: append(verilog.File(Build(top, core, control, o)), source...), Top: top, Directed: directed}
}

func start(t *testing.T, simulator string, d sim.Design) *sim.Instance {
	t.Helper()
	testenv.Need(t, map[string]string{sim.Verilator: "verilator", sim.Icarus: "iverilog"}[simulator])
	model, err := sim.Build(t.Context(), sim.BuildOptions{Simulator: simulator, Designs: []sim.Design{d}})
	if err != nil {
		t.Fatal(err)
	}
	in, err := model.Start(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { in.Close() })
	return in
}
