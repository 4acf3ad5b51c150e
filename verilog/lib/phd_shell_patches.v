// Gives the sender the bytes that the core holds in registers in place of
// writing them to the ring. Patch p replaces the byte at OFFSETS[11*p +: 11].
// The offsets differ. phd_shell_sender describes the stages.
`default_nettype none
module phd_shell_patches #(
    parameter                  BYTES    = 32,
    parameter                  PATCHES  = 1,
    parameter [11*PATCHES-1:0] OFFSETS  = 0,
    parameter                  ROW_BITS = 11 - $clog2(BYTES)
) (
    input  wire                 clk,

    input  wire [8*PATCHES-1:0] out_patch,
    input  wire [PATCHES-1:0]   out_patch_enable,

    input  wire                 advance,
    input  wire                 accept,
    input  wire                 beat_enters,
    input  wire [ROW_BITS-1:0]  row,
    input  wire [BYTES-1:0]     lanes,
    output reg  [BYTES-1:0]     covered,
    output wire [8*BYTES-1:0]   overlay
);
    localparam LANE_BITS = $clog2(BYTES);

    reg [8*PATCHES-1:0] values;
    reg [PATCHES-1:0]   enables;
    always @(posedge clk) if (accept) {values, enables} <= {out_patch, out_patch_enable};

    // A lane's byte is that of its patch in this row. In a row where it has none,
    // any other will do, so a lane with one patch needs no multiplexer.
    reg [8*BYTES-1:0]   bytes;
    reg [BYTES-1:0]     chosen;
    reg [LANE_BITS-1:0] lane;
    reg                 here;
    integer p;
    always @* begin
        bytes   = {8*BYTES{1'b0}};
        chosen  = {BYTES{1'b0}};
        covered = {BYTES{1'b0}};
        for (p = 0; p < PATCHES; p = p + 1) begin
            lane = OFFSETS[11*p +: LANE_BITS];
            here = OFFSETS[11*p+LANE_BITS +: ROW_BITS] == row;
            if (here || !chosen[lane]) bytes[8*lane +: 8] = values[8*p +: 8];
            chosen[lane]  = 1'b1;
            covered[lane] = covered[lane] || here && enables[p];
        end
    end

    reg [8*BYTES-1:0] fetch_bytes;
    reg [BYTES-1:0]   fetch_lanes;
    always @(posedge clk) if (advance) {fetch_bytes, fetch_lanes} <= {bytes, covered & lanes};

    phd_shell_hold #(.BYTES(BYTES)) hold (.clk(clk), .enable(beat_enters), .lanes(fetch_lanes), .data(fetch_bytes), .held(overlay));
endmodule
`default_nettype wire
