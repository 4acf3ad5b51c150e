`default_nettype none

// A register that counts up, or is loaded.
//
// Beside a carry chain, a LUT of four inputs has room for that choice only if the chain's
// other operand makes it. That saves a logic cell a bit on an iCE40, and costs a LUT a bit on a 7-series part.
module phd_counter #(
    parameter WIDTH      = 8,
    parameter SMALL_LUTS = 0
) (
    input  wire             clk,
    input  wire             clear,
    input  wire             enable,
    input  wire             load,    // with enable, it takes value and does not count
    input  wire [WIDTH-1:0] value,
    output reg  [WIDTH-1:0] count = 0
);
    localparam [WIDTH-1:0] ONE = 1;
    wire [WIDTH-1:0] addend = {WIDTH{SMALL_LUTS != 0 && load}} ^ ONE;

    always @(posedge clk)
        if (clear) count <= 0;
        else if (enable) count <= load ? value : count + addend;
endmodule

`default_nettype wire
