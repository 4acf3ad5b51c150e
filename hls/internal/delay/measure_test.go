package delay

import (
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	v "github.com/phd-hls/phd/verilog"
)

var measure = flag.Bool("measure", false, "rewrite xc7.json from Yosys")

// bench is a module whose inputs and output pass through registers.
type bench struct {
	*v.Module
	clk *v.Signal
}

func (b bench) operand(bits int) v.Expr {
	r := b.Reg("r", bits)
	b.Always(b.clk, v.Update(r, b.Input("x", bits)))
	return r
}

func (b bench) operands(n, bits int) []v.Expr {
	list := make([]v.Expr, n)
	for i := range list {
		list[i] = b.operand(bits)
	}
	return list
}

// chain applies step repeatedly. Operators in a row share LUTs and overlap
// their carries, so the mean of a chain is what one adds to a path.
func (b bench) chain(n, bits int, step func(x v.Expr, i int) v.Expr) v.Expr {
	x := b.operand(bits)
	for i := range n {
		x = b.Let("t", step(x, i))
	}
	return x
}

func (b bench) blockRAM(rows int) v.Expr {
	m := b.RAM("m", b.clk, v.Shape{Bits: 4, Rows: rows, Style: v.Block, Blank: true})
	m.Write(b.operand(v.BitsFor(rows)), b.operand(4), b.operand(1))
	return m.Read(v.True, b.operand(v.BitsFor(rows)))
}

var widths = []int{1, 2, 4, 8, 16, 32, 64}

var circuits = []struct {
	name  Circuit
	sizes []int
	steps int
	build func(b bench, size int) v.Expr
}{
	{Register, []int{1}, 1, func(b bench, _ int) v.Expr { return b.operand(1) }},
	{Bitwise, []int{1}, 12, func(b bench, _ int) v.Expr {
		x := b.operands(1<<6, 1)
		for level := 0; len(x) > 1; level++ {
			var next []v.Expr
			for i := 0; i < len(x); i += 2 {
				next = append(next, v.And(v.Xor(x[i], x[i+1]), b.operand(1)))
			}
			x = next
		}
		return x[0]
	}},
	{Add, widths, 2, func(b bench, n int) v.Expr {
		return b.chain(2, n, func(x v.Expr, _ int) v.Expr {
			// A second use keeps Yosys from fusing the adders.
			b.Assign(b.Output("tap", n), x)
			return v.Add(x, b.operand(n))
		})
	}},
	{Carry, widths, 1, func(b bench, n int) v.Expr { return v.Add(b.operand(n), b.operand(n)) }},
	{Multiply, []int{2, 4, 8, 16, 24, 32, 64}, 1, func(b bench, n int) v.Expr {
		// The XORs keep the registers out of the DSP blocks.
		w := min(2*n, max(n, 32))
		factor := func() v.Expr { return v.Resize(b.Let("f", v.Xor(b.operand(n), b.operand(n))), w) }
		return v.Xor(v.Mul(factor(), factor()), b.operand(w))
	}},
	{Equal, widths, 1, func(b bench, n int) v.Expr { return v.Eq(b.operand(n), b.operand(n)) }},
	{Less, widths, 1, func(b bench, n int) v.Expr { return v.Less(b.operand(n), b.operand(n)) }},
	{Select, []int{1}, 4, func(b bench, _ int) v.Expr {
		x := b.operands(16, 8)
		for len(x) > 1 {
			x = append(x[2:], v.Mux(b.operand(1), x[0], x[1]))
		}
		return x[0]
	}},
	{Shift, widths[1:], 1, func(b bench, n int) v.Expr { return v.Shr(b.operand(n), b.operand(v.BitsFor(n)+1)) }},
	{All, []int{2, 4, 8, 16, 32, 64}, 1, func(b bench, n int) v.Expr { return v.And(b.operands(n, 1)...) }},
	{OneHot, []int{2, 4, 8, 16, 32}, 1, func(b bench, n int) v.Expr {
		var options []v.Option
		for range n {
			options = append(options, v.Option{When: b.operand(1), Value: b.operand(4)})
		}
		return v.OneHot(4, options...)
	}},
	{Pick, []int{2, 4, 8, 16, 32, 64}, 1, func(b bench, n int) v.Expr { return v.Pick(b.operand(v.BitsFor(n)), b.operands(n, 4)) }},
	{Table, []int{16, 64, 128, 256}, 1, func(b bench, n int) v.Expr {
		random := rand.New(rand.NewPCG(1, 2))
		var words []v.Expr
		for range n {
			words = append(words, v.Lit(8, random.Uint64()))
		}
		return v.Pick(b.operand(v.BitsFor(n)), words)
	}},
	{BlockRAM, []int{16384, 65536}, 1, bench.blockRAM},
}

func TestMeasure(t *testing.T) {
	if !*measure {
		return
	}
	table := map[Circuit][]Sample{}
	for _, c := range circuits {
		highest := 0.0
		for _, size := range c.sizes {
			b := bench{Module: v.NewModule("bench", "")}
			b.clk = b.Input("clk", 1)
			result := c.build(b, size)
			out := b.Reg("out", result.Width())
			b.Always(b.clk, v.Update(out, result))
			b.Assign(b.Output("y", out.Bits), out)

			ns := longestPath(t, v.File(b.Module))
			if c.name != Register {
				ns = (ns - table[Register][0].NS) / float64(c.steps)
			}
			highest = max(highest, math.Round(ns*100)/100) // mapping is noisy, and a larger circuit is never faster
			table[c.name] = append(table[c.name], Sample{size, highest})
		}
	}
	data, err := json.Marshal(table)
	if err != nil {
		t.Fatal(err)
	}
	text := strings.NewReplacer(`{"add`, "{\n\t\"add", "],", "],\n\t", "]}", "]\n}\n").Replace(string(data))
	if err := os.WriteFile("xc7.json", []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func longestPath(t *testing.T, source []byte) float64 {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "bench.v"), source, 0o644); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("yosys", "-p", "read_verilog bench.v; synth_xilinx -family xc7 -flatten -abc9 -noiopad -noclkbuf -top bench; "+
		"read_verilog -lib -specify +/xilinx/cells_sim.v; sta")
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	found := regexp.MustCompile(`Latest arrival time in 'bench' is (\d+)`).FindSubmatch(out)
	if err != nil || found == nil {
		t.Fatalf("%v\n%s\n%s", err, out[max(0, len(out)-2000):], source)
	}
	ps, _ := strconv.Atoi(string(found[1]))
	return float64(ps) / 1000
}

func TestOfGrowsWithSize(t *testing.T) {
	for _, c := range circuits {
		for size := 1; size < 1<<18; size += 1 + size/4 {
			if small, large := Of(c.name, size), Of(c.name, size+1+size/4); large < small-1e-9 || small < 0 {
				t.Fatalf("%s: %v ns at size %d, then %v", c.name, small, size, large)
			}
		}
	}
}
