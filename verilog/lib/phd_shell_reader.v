// One of the core's read ports: COLUMNS bytes from any address, out of a copy
// of the ring. Column c is the byte whose address is c modulo COLUMNS.
`default_nettype none
module phd_shell_reader #(
    parameter BYTES     = 32,
    parameter COLUMNS   = 8,
    parameter LANE_BITS = $clog2(BYTES),
    parameter ROW_BITS  = 11 - LANE_BITS
) (
    input  wire                 clk,

    input  wire                 enable,
    input  wire [10:0]          address,
    output wire [8*COLUMNS-1:0] data,

    output wire [ROW_BITS-1:0]  read_row,
    output wire [BYTES-1:0]     read_wrap,
    input  wire [8*BYTES-1:0]   read_data,
    input  wire [BYTES-1:0]     read_filled
);
    localparam [BYTES-1:0]     NONE = {BYTES{1'b0}}, ALL = ~NONE;
    localparam [LANE_BITS-1:0] COLUMN_MASK = ~({LANE_BITS{1'b1}} << $clog2(COLUMNS));

    // Only a read from the row's upper half can wrap, and only into the lower.
    wire [LANE_BITS-1:0] lane = address[LANE_BITS-1:0];
    assign read_row  = address[10:LANE_BITS];
    assign read_wrap = BYTES == 8 ? ~(ALL << lane) : COLUMNS > 1 && lane[LANE_BITS-1] ? ~(ALL << 8) : NONE;

    reg [LANE_BITS-1:0] first_lane = {LANE_BITS{1'b0}};
    always @(posedge clk) if (enable) first_lane <= lane;

    genvar c;
    generate
        for (c = 0; c < COLUMNS; c = c + 1) begin : column
            localparam [LANE_BITS-1:0] COLUMN = c;
            wire [LANE_BITS-1:0] reach = first_lane + (COLUMN_MASK - COLUMN);
            wire [LANE_BITS-1:0] from  = reach & ~COLUMN_MASK | COLUMN;
            assign data[8*c +: 8] = read_filled[from] ? read_data[{from, 3'd0} +: 8] : 8'd0;
        end
    endgenerate
endmodule
`default_nettype wire
