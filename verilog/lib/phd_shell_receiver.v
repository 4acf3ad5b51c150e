// Turns s_axis into the stream rx, which carries the same data and says which
// frames are malformed.
//
// A frame is malformed unless it has 60 to 1536 bytes and tuser says how many.
// It ends on rx with the beat that shows this, and its other beats are skipped.
// So no frame on rx is more than a beat longer than 1536 bytes.
//
// A job enters between two frames, as a frame of length 0 with no lane kept. It has
// the fewest beats that the loader accepts: one or two. One job is inside at a time.
`default_nettype none
module phd_shell_receiver #(
    parameter BYTES        = 32,
    parameter SRC_PORT_POS = 16,
    parameter LANE_BITS    = $clog2(BYTES),
    parameter ROW_BITS     = 11 - LANE_BITS
) (
    input  wire                clk,
    input  wire                rst_n,
    input  wire                restoring,    // the core is not yet out of reset

    input  wire [BYTES-1:0]    s_axis_tkeep,
    input  wire [127:0]        s_axis_tuser,
    input  wire                s_axis_tvalid,
    output wire                s_axis_tready,
    input  wire                s_axis_tlast,

    input  wire                job_request,
    input  wire                job_done,

    output wire                rx_valid,
    input  wire                rx_ready,
    output wire [BYTES-1:0]    rx_keep,
    output wire [LANE_BITS:0]  rx_count,     // of the lanes kept
    output reg  [ROW_BITS-1:0] rx_row,       // the number of this beat in its frame
    output wire                rx_last,
    output wire                rx_bad,       // the frame is malformed; implies rx_last
    output wire [10:0]         rx_len,       // these two count on the first beat
    output wire [7:0]          rx_src,
    output reg                 rx_job = 1'b0,

    output reg                 received,
    output reg                 malformed
);
    localparam ONE_BEAT = BYTES >= 64;  // a frame can be a single beat

    wire unused = &{1'b0, s_axis_tuser};

    reg        awake, first, skipping;
    reg [10:0] claimed;
    reg        first_beat_bad;

    // The limits are 60 and 1536. As gates they take 0.35 ns less in Yosys 0.23 than as comparisons.
    wire [10:0] user_len  = s_axis_tuser[10:0];
    wire        too_short = user_len[10:6] == 5'd0 && user_len[5:2] != 4'hf;
    wire        too_long  = |s_axis_tuser[15:11] || &user_len[10:9] && |user_len[8:0];

    // The bytes of this beat, modulo BYTES. tkeep is contiguous, so bit b of
    // their number is set if tkeep ends in an odd-numbered group of 2^b lanes.
    function [LANE_BITS-1:0] count(input [BYTES-1:0] keep);
        integer b, n;
        begin
            count = {LANE_BITS{1'b0}};
            for (b = 0; b < LANE_BITS; b = b + 1)
                for (n = 1 << b; n < BYTES; n = n + (2 << b))
                    count[b] = count[b] | keep[n-1] & !keep[n+(1<<b)-1];
        end
    endfunction

    wire                 whole = s_axis_tkeep[BYTES-1];
    wire [LANE_BITS-1:0] part  = count(s_axis_tkeep);

    // A narrow bus judges its first beat a beat later, from registers.
    wire [10:0]         len       = ONE_BEAT && first ? user_len : claimed;
    wire                began_bad = ONE_BEAT && first ? too_short || too_long : first_beat_bad;
    wire [ROW_BITS-1:0] next_row  = rx_row + 1'b1;
    wire                no_more   = rx_row == len[10:LANE_BITS];
    wire                ends_well = part == len[LANE_BITS-1:0] && (whole ? next_row == len[10:LANE_BITS] : no_more);
    wire                bad       = !ONE_BEAT && first ? s_axis_tlast
                                  : began_bad || (s_axis_tlast ? !ends_well : no_more || !whole);

    assign s_axis_tready = awake && !rx_job && rx_ready;
    assign rx_valid      = rx_job || awake && s_axis_tvalid && !skipping;
    assign rx_keep       = rx_job ? {BYTES{1'b0}} : s_axis_tkeep;
    assign rx_count      = rx_job ? {LANE_BITS+1{1'b0}} : {whole, part};
    assign rx_last       = rx_job ? ONE_BEAT || rx_row[0] : s_axis_tlast || bad;
    assign rx_bad        = !rx_job && bad;
    assign rx_len        = rx_job ? 11'd0 : user_len;
    assign rx_src        = rx_job ? 8'd0 : s_axis_tuser[SRC_PORT_POS +: 8];

    reg  job_inside;
    wire taken      = s_axis_tvalid && s_axis_tready;
    wire job_begins = job_request && !job_inside && awake && (taken ? s_axis_tlast : first);
    wire job_moves  = rx_job && rx_ready;

    always @(posedge clk) begin
        if (first) begin
            claimed        <= user_len;
            first_beat_bad <= too_short || too_long || !whole;
        end

        if (taken) begin
            rx_row   <= s_axis_tlast ? {ROW_BITS{1'b0}} : next_row;
            first    <= s_axis_tlast;
            skipping <= !s_axis_tlast && (skipping || bad);
        end
        if (job_moves) rx_row <= rx_last ? {ROW_BITS{1'b0}} : next_row;

        if (job_begins) rx_job <= 1'b1;
        else if (job_moves && rx_last) rx_job <= 1'b0;
        job_inside <= job_begins || job_inside && !job_done;

        awake     <= !restoring;
        received  <= taken && s_axis_tlast;
        malformed <= taken && bad && !skipping;

        if (!rst_n) begin
            rx_row     <= {ROW_BITS{1'b0}};
            first      <= 1'b1;
            skipping   <= 1'b0;
            rx_job     <= 1'b0;
            job_inside <= 1'b0;
            awake      <= 1'b0;
            received   <= 1'b0;
            malformed  <= 1'b0;
        end
    end
endmodule
`default_nettype wire
