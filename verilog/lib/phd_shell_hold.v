// A register for some lanes of a row, with zeros in the others. The zeros come
// from the flip-flops' resets, so no logic follows the slow output of a block RAM.
`default_nettype none
module phd_shell_hold #(
    parameter BYTES = 32
) (
    input  wire               clk,
    input  wire               enable,
    input  wire [BYTES-1:0]   lanes,
    input  wire [8*BYTES-1:0] data,
    output reg  [8*BYTES-1:0] held = {8*BYTES{1'b0}}
);
    function [8*BYTES-1:0] chosen(input [BYTES-1:0] on, input [8*BYTES-1:0] bytes);
        integer lane;
        for (lane = 0; lane < BYTES; lane = lane + 1) chosen[8*lane +: 8] = on[lane] ? bytes[8*lane +: 8] : 8'd0;
    endfunction

    always @(posedge clk) if (enable) held <= chosen(lanes, data);
endmodule
`default_nettype wire
