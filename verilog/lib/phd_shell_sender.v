// Sends the core's results, and between them the controller's replies, at a
// beat a cycle. Its three stages move together, on `advance`:
//
//   result  holds what the core returned, and counts the rows of its slot
//   fetch   holds a row of the ring, and which of its lanes to use
//   m_axis  holds those lanes, and sends them ORed with `overlay`
//
// Patches, the splice and the mailbox work in step with these stages. In the
// first they say which lanes they have `covered`; in the last they give the
// bytes of those lanes, and zeros elsewhere.
`default_nettype none
module phd_shell_sender #(
    parameter BYTES        = 32,
    parameter SLOT_BITS    = 3,
    parameter SRC_PORT_POS = 16,
    parameter DST_PORT_POS = 24,
    parameter LANE_BITS    = $clog2(BYTES),
    parameter ROW_BITS     = 11 - LANE_BITS
) (
    input  wire                 clk,
    input  wire                 rst_n,

    input  wire                 out_valid,
    output wire                 out_ready,
    input  wire [SLOT_BITS-1:0] out_slot,
    input  wire [10:0]          out_len,
    input  wire [7:0]           out_src,
    input  wire [7:0]           out_dst,
    input  wire                 out_fault,
    output wire                 slot_sent,

    input  wire                 reply_valid,
    input  wire [10:0]          reply_len,
    input  wire [7:0]           reply_port,
    output wire                 reply_wanted,  // m_axis is empty, and waits for a row of the reply
    input  wire                 reply_fetched,

    output wire                 advance,
    output wire                 beat_enters,   // a beat enters the m_axis stage
    output wire                 beat_leaves,
    output wire                 accept,        // the result stage is loaded anew
    output reg  [SLOT_BITS-1:0] slot = {SLOT_BITS{1'b0}},
    output reg  [ROW_BITS-1:0]  row,
    output wire [BYTES-1:0]     lanes,         // of that row, that hold bytes of the result
    input  wire [BYTES-1:0]     covered,
    input  wire [8*BYTES-1:0]   read_data,
    input  wire [BYTES-1:0]     read_filled,
    input  wire [8*BYTES-1:0]   overlay,

    output wire [8*BYTES-1:0]   m_axis_tdata,
    output reg  [BYTES-1:0]     m_axis_tkeep = {BYTES{1'b0}},
    output reg  [127:0]         m_axis_tuser = 128'd0,
    output reg                  m_axis_tvalid = 1'b0,
    input  wire                 m_axis_tready,
    output reg                  m_axis_tlast = 1'b0,

    output reg                  sent,
    output reg                  faulted
);
    localparam [10:0] MIN_LEN = 11'd60;

    function [10:0] padded(input [10:0] n);
        padded = n < MIN_LEN ? MIN_LEN : n;
    endfunction

    // The result stage. A result that is not to be sent spends one cycle in it.
    reg        has_slot, sending, replying = 1'b0;
    reg        last;  // the stage is empty, or at its last row
    reg [10:0] len = 11'd0;
    reg [7:0]  src, dst;

    reg  fetch_waits = 1'b0;  // for a row of the reply
    wire output_free = !m_axis_tvalid || m_axis_tready;
    assign advance   = output_free && !fetch_waits;
    assign accept    = advance && last;
    assign out_ready = accept && !reply_valid;
    assign slot_sent = accept && has_slot;

    wire        wanted   = out_valid && !out_fault && out_dst != 8'd0;
    wire [10:0] new_len  = reply_valid ? reply_len : out_len;
    wire        one_beat = BYTES >= 64 && new_len <= BYTES[10:0];

    // The next row is the last if the frame ends within it, or exactly at its end.
    reg  [ROW_BITS-1:0] next_row;
    wire [10:0]         full_len     = padded(len);
    wire [ROW_BITS-1:0] after_next   = next_row + 1'b1;
    wire                next_is_last = full_len[10:LANE_BITS] == (|full_len[LANE_BITS-1:0] ? next_row : after_next);

    always @(posedge clk) begin
        if (accept) begin
            has_slot <= out_valid && !reply_valid;
            sending  <= wanted && !reply_valid;
            replying <= reply_valid;
            last     <= !(wanted || reply_valid) || one_beat;
            slot     <= out_slot;
            row      <= {ROW_BITS{1'b0}};
            next_row <= {{ROW_BITS-1{1'b0}}, 1'b1};
            len      <= new_len;
            src      <= reply_valid ? reply_port : out_src;
            dst      <= reply_valid ? reply_port : out_dst;
        end else if (advance) begin
            last     <= next_is_last;
            row      <= next_row;
            next_row <= after_next;
        end
        if (!rst_n) begin
            has_slot <= 1'b0;
            sending  <= 1'b0;
            replying <= 1'b0;
            last     <= 1'b1;
        end
    end

    wire [BYTES-1:0] within_len, within_min;
    phd_shell_below #(.BYTES(BYTES)) length (.row(row), .offset(len), .lanes(within_len));
    phd_shell_below #(.BYTES(BYTES)) padding (.row(row), .offset(MIN_LEN), .lanes(within_min));
    assign lanes = sending ? within_len : {BYTES{1'b0}};

    // The fetch stage.
    reg             fetch_valid, fetch_last;
    reg [BYTES-1:0] fetch_keep, fetch_lanes;
    reg [10:0]      fetch_len;
    reg [7:0]       fetch_src, fetch_dst;

    always @(posedge clk) begin
        if (advance) begin
            fetch_valid  <= sending || replying;
            fetch_last   <= last;
            fetch_keep   <= within_len | within_min;
            fetch_lanes  <= lanes & ~covered;
            fetch_waits  <= replying;
            {fetch_len, fetch_src, fetch_dst} <= {full_len, src, dst};
        end
        if (reply_fetched || !rst_n) fetch_waits <= 1'b0;
        if (!rst_n) fetch_valid <= 1'b0;
    end

    // The m_axis stage.
    assign reply_wanted = fetch_waits && !m_axis_tvalid;
    assign beat_enters  = advance && fetch_valid;
    assign beat_leaves  = m_axis_tvalid && m_axis_tready;

    wire [8*BYTES-1:0] unchanged;
    phd_shell_hold #(.BYTES(BYTES)) hold (
        .clk(clk), .enable(beat_enters), .lanes(fetch_lanes & read_filled), .data(read_data), .held(unchanged));
    assign m_axis_tdata = unchanged | overlay;

    always @(posedge clk) begin
        if (beat_enters) begin
            m_axis_tkeep       <= fetch_keep;
            m_axis_tlast       <= fetch_last;
            m_axis_tuser[10:0] <= fetch_len;
            m_axis_tuser[SRC_PORT_POS +: 8] <= fetch_src;
            m_axis_tuser[DST_PORT_POS +: 8] <= fetch_dst;
        end
        if (output_free) m_axis_tvalid <= fetch_valid && !fetch_waits;
        sent    <= beat_leaves && m_axis_tlast;
        faulted <= out_valid && out_ready && out_fault;
        if (!rst_n) begin
            m_axis_tvalid <= 1'b0;
            sent          <= 1'b0;
            faulted       <= 1'b0;
        end
    end
endmodule
`default_nettype wire
