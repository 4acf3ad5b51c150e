package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// startSlow starts a top that is ready so many cycles after reset.
func startSlow(ctx context.Context, cycles int, progress io.Writer) (instance.Instance, error) {
	return Start(ctx, Options{Simulator: Icarus, Top: layout.Top{Name: "Slow"}, Progress: progress, Verilog: fmt.Appendf(nil, `
module Slow(input wire clk, rst_n, start, output wire ready, fault, output reg done);
    reg [31:0] age;
    assign {ready, fault} = {age == %d, 1'b0};
    always @(posedge clk) {age, done} <= rst_n ? {age + !ready, start && ready} : 33'd0;
endmodule`, cycles)})
}

type writerFunc func(text string)

func (f writerFunc) Write(b []byte) (int, error) {
	f(string(b))
	return len(b), nil
}

func TestALongResetIsWaitedForAndExplained(t *testing.T) {
	testenv.Need(t, "iverilog")
	defer func(was time.Duration) { restoreNotice = was }(restoreNotice)
	restoreNotice = 0

	var said strings.Builder
	in, err := startSlow(t.Context(), 1000, &said)
	check(t, err)
	defer in.Close()
	if now := in.(*Instance).Now(); now < 1000 || now > 1010 || !strings.Contains(said.String(), "Slow is restoring its memories") {
		t.Errorf("Start returned at cycle %d, and said %q", now, &said)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = startSlow(ctx, 1<<30, writerFunc(func(string) { cancel() }))
	if !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "still restoring its memories") {
		t.Errorf("an interrupted reset gave %v", err)
	}
}
