package shell

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

// What testdata/worker_core.v asks of its shell. Its last four patches carry its digest.
var (
	workerPatches = []int{0, 32, 13, 59, 60, 76, 128, 1535, 52, 53, 54, 55}
	workerShifts  = []int{4, -4, 14, -33, 128, 700}
)

const (
	workerHeader = 140
	digestAt     = 52
	maxFrame     = 1536
)

// span is a range of a frame's bytes.
type span struct{ at, count int }

// store is a write of the columns in mask.
type store struct {
	address int
	mask    uint8
}

// order is what a frame tells the worker to do.
type order struct {
	length, cycles int
	dst, patches   uint8
	splice         span
	shift          int

	fault bool
	flush bool // flush once, when the cycles have passed
	job   bool // ask for a job, which sends 70 bytes to port 1
	time  bool // return the time stamp in place of the digest

	work   bool // do the following
	stores [2]store
	read   int
	sums   [2]span
}

func (o order) encode(data []byte) {
	data[12] = 0x08
	for at, value := range map[int]int{
		16: o.length, 20: o.cycles, 24: o.splice.at, 26: o.splice.count, 28: o.shift, 32: o.stores[0].address, 34: o.stores[1].address,
		38: o.read, 40: o.sums[0].at, 42: o.sums[0].count, 44: o.sums[1].at, 46: o.sums[1].count,
	} {
		binary.LittleEndian.PutUint16(data[at:], uint16(value))
	}
	data[18], data[19], data[22] = o.dst, 0, byte(o.cycles>>16)
	data[30], data[31], data[36] = o.patches, o.stores[0].mask, o.stores[1].mask
	for bit, flag := range []bool{o.fault, o.work, o.flush, o.job, o.time} {
		if flag {
			data[19] |= 1 << bit
		}
	}
}

// frame returns size random bytes that carry the order, and what the worker sends for them.
func (o order) frame(r *rand.Rand, size int) (in instance.Frame, out []instance.Frame) {
	slot := make([]byte, max(size, 2048))
	for i := range size {
		slot[i] = byte(1 + r.IntN(255))
	}
	o.encode(slot)
	in = instance.Frame{Data: slices.Clone(slot[:size]), Src: 1 << r.IntN(8)}
	if o.fault || o.dst == 0 {
		return in, nil
	}

	digest := uint32(0)
	for word := range slices.Chunk(slot[:workerHeader], 4) {
		digest ^= binary.LittleEndian.Uint32(word)
	}
	digest += uint32(in.Src)<<11 | uint32(size)
	values := [8]byte(slot)
	if o.work {
		digest = o.perform(slot, digest)
	}

	data := slices.Clone(slot)
	if o.splice.count > 0 {
		copy(data[o.splice.at:][:o.splice.count], slot[o.splice.at-o.shift:])
	}
	for p, value := range values {
		if o.patches>>p&1 != 0 {
			data[workerPatches[p]] = ^value
		}
	}
	binary.LittleEndian.PutUint32(data[digestAt:], digest)
	clear(data[o.length:])
	return in, []instance.Frame{{Data: data[:max(o.length, 60)], Src: in.Src, Dst: o.dst}}
}

// perform does the order's work on a slot, and adds what it reads to a digest.
func (o order) perform(slot []byte, digest uint32) uint32 {
	read := func(n int) []byte {
		columns := make([]byte, n)
		for a := o.read; a < o.read+n; a++ {
			columns[a%n] = slot[a%len(slot)]
		}
		return columns
	}
	digest += 5 * uint32(binary.LittleEndian.Uint16(read(2)))
	values := [8]byte(slot)
	for i, s := range o.stores {
		for a := s.address; a < s.address+8; a++ {
			if s.mask>>(a%8)&1 != 0 {
				slot[a] = values[a%8] ^ byte(-i)
			}
		}
	}
	digest += binary.LittleEndian.Uint32(read(8)) + 3*binary.LittleEndian.Uint32(read(8)[4:])
	for _, s := range []span{o.sums[0], o.sums[1], o.sums[0]} {
		digest *= 7
		for i, b := range slot[s.at:][:s.count] {
			digest += uint32(b) << (8 * (1 - i%2))
		}
	}
	return digest
}

// jobFrame is what the worker sends for a job.
var jobFrame = instance.Frame{Data: make([]byte, 70), Dst: 1}

func echo(size, cycles int) order { return order{length: size, dst: 1, cycles: cycles} }

// randomOrder favours the edges: of the frame, of the padding, of the slot.
func randomOrder(r *rand.Rand, size int) order {
	near := func(least, most int) int {
		places := []int{least, 60, size, size, size, r.IntN(most + 1), most}
		return min(max(places[r.IntN(len(places))]+r.IntN(81)-40, least), most)
	}
	between := func(least, most int) span {
		a, b := near(least, most), near(least, most)
		return span{min(a, b), max(a, b) - min(a, b)}
	}
	o := order{
		length: near(0, maxFrame), cycles: r.IntN(4) * r.IntN(4), dst: uint8(r.IntN(16) * 17), patches: uint8(r.Uint32()),
		shift: workerShifts[r.IntN(len(workerShifts))], fault: r.IntN(16) == 0,
		work: r.IntN(2) == 0, read: near(0, 2047), sums: [2]span{between(0, maxFrame), between(0, maxFrame)},
	}
	o.splice = between(max(o.shift, 0), min(maxFrame+o.shift, maxFrame))
	for i := range o.stores {
		o.stores[i] = store{near(0, maxFrame-8), uint8(r.Uint32() | r.Uint32())}
	}
	if r.IntN(2) == 0 {
		o.read = max(o.stores[1].address+r.IntN(17)-8, 0)
	}
	return o
}

var portDeclaration = regexp.MustCompile(`(input|output) +\w+ +(?:\[(\d+):0\] +)?(\w+)`)

// handWritten returns a module in testdata with some of its text replaced, and a
// stand-in that has its ports.
func handWritten(t testing.TB, file, name string, replacements ...string) (string, *verilog.Module) {
	text, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	source := strings.NewReplacer(replacements...).Replace(string(text))
	m := verilog.NewModule(name, "")
	for _, match := range portDeclaration.FindAllStringSubmatch(source, -1) {
		high, _ := strconv.Atoi(match[2])
		if match[1] == "input" {
			m.Input(match[3], high+1)
		} else {
			m.Output(match[3], high+1)
		}
	}
	return source, m
}

// variant is one shell around the worker.
type variant struct {
	width, slots         int
	directed, timed      bool
	headerOnly           bool // the worker has no port into the ring, so it can do no work
	openPorts, authPorts uint8
}

func (v variant) String() string {
	return fmt.Sprintf("%dbits-%dslots-directed=%t-ports=%t", v.width, v.slots, v.directed, !v.headerOnly)
}

func (v variant) design(t testing.TB) sim.Design {
	replacements := []string{"SLOT_HIGH", fmt.Sprint(bits.TrailingZeros(uint(v.slots)) - 1)}
	if !v.directed {
		replacements = append(replacements, "    input  wire               stopped,\n", "", " && !stopped", "")
	}
	options := FrameOptions{
		Width: v.width, Slots: v.slots, HeaderBytes: workerHeader, LeastCycles: 2, Patches: workerPatches, Shifts: workerShifts,
		Reads: []int{8, 2}, Writes: true, Sums: 1, Replay: v.directed, Jobs: true, Time: v.timed,
		DirectionPorts: v.openPorts, AuthPorts: v.authPorts, Period: workerPeriod,
	}
	if v.headerOnly {
		options.Reads, options.Writes, options.Sums = nil, false, 0
		var ties string
		for _, port := range []string{"write_ready", "write_busy", "read0_data", "read1_data", "sum0_ready", "sum0_valid", "sum0_result"} {
			size := map[string]string{"read0_data": "[63:0]", "read1_data": "[15:0]", "sum0_result": "[31:0]"}[port]
			replacements = append(replacements, fmt.Sprintf("input  wire %-13s %s", size, port), fmt.Sprintf("output wire %s %s", size, port))
			ties += "assign " + port + " = 0;\n"
		}
		replacements = append(replacements, "endmodule", ties+"endmodule")
	}
	source, core := handWritten(t, "worker_core.v", "Worker_core", replacements...)
	var control *verilog.Module
	if v.directed {
		var more string
		more, control = handWritten(t, "worker_control.v", "Worker_control")
		source += more
	}
	top := layout.Top{Name: "Worker", Frame: true}
	shell := Frame(top, core, control, options)
	// The bench stops the time of a top whose parameter it knows.
	source += strings.ReplaceAll(string(verilog.File(shell)), "CLOCK_PERIOD_PS", "PERIOD_PS")
	return sim.Design{Verilog: []byte(source), Top: top, Directed: v.directed}
}

// workerPeriod is one at which the sums of only the wide buses take an extra cycle.
const workerPeriod = 5
