// Gives the lanes of a row that hold the bytes of a frame before some offset.
`default_nettype none
module phd_shell_below #(
    parameter BYTES     = 32,
    parameter LANE_BITS = $clog2(BYTES),
    parameter ROW_BITS  = 11 - LANE_BITS
) (
    input  wire [ROW_BITS-1:0] row,
    input  wire [10:0]         offset,
    output wire [BYTES-1:0]    lanes
);
    localparam [BYTES-1:0] ALL = {BYTES{1'b1}}, NONE = {BYTES{1'b0}};

    wire [ROW_BITS-1:0] offset_row = offset[10:LANE_BITS];
    assign lanes = row == offset_row ? ~(ALL << offset[LANE_BITS-1:0]) : row < offset_row ? ALL : NONE;
endmodule
`default_nettype wire
