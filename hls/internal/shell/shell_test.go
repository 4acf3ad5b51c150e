package shell

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

func portNames(m *verilog.Module) (names []string) {
	for _, p := range m.Ports {
		names = append(names, p.Name)
	}
	return names
}

func TestFunctionPorts(t *testing.T) {
	octet := layout.Type{Bits: 8}
	top := layout.Top{Name: "done", Results: []layout.Type{octet, octet}}
	for _, name := range []string{"a", "1", "é", "u00e9", "wire"} {
		top.Params = append(top.Params, layout.Field{Name: name, Type: octet})
	}
	core := verilog.NewModule("done_core", "")
	want := "clk rst_n start ready arg_a arg_1 arg_u00e9 arg_u00e9_2 arg_wire done ret0 ret1 fault"
	if m := Build(top, core, nil, Options{}); m.Name != "done" || strings.Join(portNames(m), " ") != want {
		t.Errorf("module %s has the ports %v", m.Name, portNames(m))
	}
	want += " dir_rx_data dir_rx_valid dir_rx_last dir_rx_ready dir_tx_data dir_tx_valid dir_tx_last dir_tx_ready"
	if m := Build(top, core, verilog.NewModule("done_control", ""), Options{}); strings.Join(portNames(m), " ") != want {
		t.Errorf("directed, it has the ports %v", portNames(m))
	}
}

func TestFramePorts(t *testing.T) {
	want := []string{"axis_aclk", "axis_resetn"}
	for _, name := range strings.Fields("tdata tkeep tuser tvalid tready tlast") {
		want = append(want, "s_axis_"+name, "m_axis_"+name)
	}
	for _, name := range strings.Fields("ACLK ARESETN AWADDR AWVALID WDATA WSTRB WVALID BREADY ARADDR ARVALID RREADY ARREADY RDATA RRESP RVALID WREADY BRESP BVALID AWREADY") {
		want = append(want, "S_AXI_"+name)
	}
	slices.Sort(want)
	for _, control := range []*verilog.Module{nil, verilog.NewModule("Handle_control", "")} {
		got := portNames(Frame(layout.Top{Name: "Handle", Frame: true}, verilog.NewModule("Handle_core", ""), control, FrameOptions{Width: 256, Slots: 2}))
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("got  %v\nwant %v", got, want)
		}
	}
}

// save writes a variant to Worker.v in a new directory.
func save(t *testing.T, v variant) (path string) {
	path = filepath.Join(t.TempDir(), "Worker.v")
	if err := os.WriteFile(path, v.design(t).Verilog, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLint(t *testing.T) {
	testenv.Need(t, "verilator")
	for _, v := range []variant{{width: 64, slots: 16, directed: true}, {width: 128, slots: 2}, sume, {width: 1024, slots: 2, directed: true}} {
		out, _ := exec.CommandContext(t.Context(), "verilator", "--lint-only", "-Wall", "-Wno-DECLFILENAME", save(t, v)).CombinedOutput()
		if len(out) > 0 {
			t.Errorf("%v:\n%s", v, out)
		}
	}
}

func TestAnotherWidthDoesNotElaborate(t *testing.T) {
	testenv.Need(t, "iverilog")
	path := save(t, variant{width: 256, slots: 2})
	_, err := tool.Run(t.Context(), ".", "iverilog", "-o", path+"vp", "-s", "Worker", "-PWorker.C_S_AXIS_DATA_WIDTH=1024", path)
	if err == nil || !strings.Contains(err.Error(), "generate_the_core_again") {
		t.Errorf("got %v", err)
	}
}

func TestLiteAlwaysAnswers(t *testing.T) {
	testenv.Need(t, "iverilog")
	const want = "read 00000000 0\nidle 1\nread 50684401 0\nread 00000000 2\nread 00000000 2\nwrote 0\nwrote 0\nread 00000000 0\n"
	for _, directed := range []bool{false, true} {
		path := save(t, variant{width: 256, slots: 2, directed: directed})
		if out, err := tool.Run(t.Context(), ".", "iverilog", "-o", path+"vp", path, "testdata/lite_bench.v"); err != nil || out != "" {
			t.Fatal(out, err)
		}
		if got, err := tool.Run(t.Context(), ".", "vvp", "-n", path+"vp"); err != nil || !strings.HasPrefix(got, want) {
			t.Errorf("error %v; got:\n%swant:\n%s", err, got, want)
		}
	}
}
