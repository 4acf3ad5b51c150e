package control_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/verilog"
)

// proof is a file of testdata/proof, and the emitted Verilog that it speaks of.
type proof struct {
	file, define string
	design       []byte
	ignored      []string // modules whose outputs may do anything
}

// tap matches a wire of a proof that stands for one inside the design.
var tap = regexp.MustCompile(`(\w+); *// (dut\.\S+)`)

// holds reports whether Yosys proves the assertions by induction. The contents
// of memories, and all inputs, are left free.
func (p proof) holds(t *testing.T) bool {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir, "design.v", p.design)
	properties, err := os.ReadFile(filepath.Join("testdata", "proof", p.file))
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, dir, "proof.v", properties)
	script := "read_verilog -defer design.v; read_verilog -formal -D" + p.define + " proof.v; hierarchy -top proof; delete t:$meminit*; proc -norom; "
	for _, module := range p.ignored {
		script += fmt.Sprintf("select -assert-any t:*%s*; delete t:*%[1]s*; ", module)
	}
	script += "flatten; cd proof; "
	for _, m := range tap.FindAllSubmatch(properties, -1) {
		script += fmt.Sprintf("connect -nounset -set %s %s; ", m[1], m[2])
	}
	script += "cd; delete t:$mem*; opt_clean -purge; setundef -undriven -anyseq; opt_expr; opt_merge; opt_clean; " +
		"sat -tempinduct -prove-asserts -set-assumes -maxsteps 1 -verify"
	cmd := exec.CommandContext(t.Context(), "yosys", "-q", "-p", script)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil && !strings.Contains(string(out), "proof did fail") {
		t.Fatalf("yosys: %v\n%s", err, out)
	}
	return err == nil
}

// check wants the proof to hold, and to fail with each fault: a pair of some
// text of the design and its replacement.
func (p proof) check(t *testing.T, faults ...[2]string) {
	testenv.Need(t, "yosys")
	if !p.holds(t) {
		t.Fatal("the proof fails")
	}
	for _, fault := range faults {
		if !strings.Contains(string(p.design), fault[0]) {
			t.Fatalf("the design no longer has %q", fault[0])
		}
		faulty := p
		faulty.design = []byte(strings.Replace(string(p.design), fault[0], fault[1], 1))
		if faulty.holds(t) {
			t.Errorf("the proof holds with %q for %q", fault[1], fault[0])
		}
	}
}

func requestProof(property string) proof {
	design := verilog.File(control.Build("T", oneVariable(traceOf(0, 8, false)), control.Options{}))
	return proof{"requests.v", property, design, []string{"casp_sequencer", "casp_alu", "site_control"}}
}

func TestProofThatARepeatNeverRuns(t *testing.T) {
	requestProof("ONCE").check(t,
		[2]string{"query || judging && follows ||", "query || judging && (follows || same) ||"},
		[2]string{"writing <= keep_request && !written;", "writing <= 0;"},
		[2]string{"taken && repeated;", "appended || taken && repeated;"})
}

func TestProofThatRepliesAreHeld(t *testing.T) {
	requestProof("HOLD").check(t, [2]string{"sending && !tx_valid;", "sending;"})
}

func TestProofsOfWholeModules(t *testing.T) {
	r, err := generate.Build(t.Context(), generate.Options{Pattern: "./testdata/proof/tops", HLS: hls.Options{Width: 64}})
	if err != nil {
		t.Fatal(err)
	}
	t.Run("only settable variables are written", func(t *testing.T) {
		proof{"variables.v", "NONE", r.Designs["Add"].Verilog, nil}.check(t,
			[2]string{"total <= 8'd0;\n        end else", "total <= 8'd0;\n        end else if (cell13_we) total <= cell_wdata[7:0];\n        else"},
			[2]string{" & (next_row == 1'b1);", ";"})
	})
	t.Run("frames are held", func(t *testing.T) {
		proof{"frames.v", "NONE", r.Designs["Mark"].Verilog, []string{"Mark_core", "Mark_control"}}.check(t,
			[2]string{"fetch_waits && !m_axis_tvalid;", "fetch_waits;"})
	})
}
