// Zeroes the bytes of a row whose lanes are off.
`default_nettype none
module phd_shell_mask #(
    parameter BYTES = 32
) (
    input  wire [BYTES-1:0]   lanes,
    input  wire [8*BYTES-1:0] data,
    output wire [8*BYTES-1:0] masked
);
    function [8*BYTES-1:0] spread(input [BYTES-1:0] on);
        integer lane;
        for (lane = 0; lane < BYTES; lane = lane + 1) spread[8*lane +: 8] = {8{on[lane]}};
    endfunction

    wire [8*BYTES-1:0] bits = spread(lanes);
    reg  [8*BYTES-1:0] result;
    always @* result = data & bits;
    assign masked = result;
endmodule
`default_nettype wire
