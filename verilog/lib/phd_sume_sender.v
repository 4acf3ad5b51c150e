// Sends the frame that the core returned, from the frame buffer, and between
// such frames the controller's replies. It drives all of m_axis but tdata: that
// register takes row get_row, of the buffer or of the reply, on `fetch`.
`default_nettype none
module phd_sume_sender #(
    parameter DIRECTED     = 1,
    parameter SRC_PORT_POS = 16,
    parameter DST_PORT_POS = 24
) (
    input  wire         clk,
    input  wire         rst_n,

    input  wire         done,
    input  wire         fault,
    input  wire [10:0]  ret0,
    input  wire [7:0]   ret1,
    input  wire [7:0]   arg1,

    input  wire         reply_valid,
    input  wire [10:0]  reply_len,
    input  wire [7:0]   reply_port,
    output wire         reply_sent,
    output wire         replying,

    output reg          unsent,
    output wire         unloading,
    output reg  [5:0]   get_row,
    output wire         fetch,
    output wire         pad,
    output wire         pad_row,
    output wire [31:0]  pad_lanes,

    output reg  [31:0]  m_axis_tkeep = 32'd0,
    output reg  [127:0] m_axis_tuser = 128'd0,
    output reg          m_axis_tvalid = 1'b0,
    input  wire         m_axis_tready,
    output reg          m_axis_tlast = 1'b0,

    output reg          sent,
    output reg          faulted
);
    reg [10:0] frame_len;
    reg [7:0]  frame_src, frame_dst;
    reg        reply_turn;

    assign replying = DIRECTED != 0 && reply_turn;

    wire [10:0] len   = replying ? reply_len : frame_len;
    wire        whole = len[4:0] == 5'd0;
    wire [5:0]  next  = get_row + 6'd1;
    wire        last  = whole ? next == len[10:5] : get_row == len[10:5];

    wire [31:0] partial;  // the lanes of a last row that is not whole
    genvar i;
    generate
        for (i = 0; i < 32; i = i + 1) begin : lane
            localparam [31:0] LONGER = 32'hffff_fffe << i;
            assign partial[i] = LONGER[len[4:0]];
        end
    endgenerate

    // A short frame grows to the end of its first row, and then to 60 bytes.
    wire   short     = frame_len[10:6] == 5'd0 && frame_len[5:2] != 4'hf;
    assign pad       = unsent && !replying && short;
    assign pad_row   = frame_len[5];
    assign pad_lanes = ~partial;

    assign unloading  = unsent && !replying && !short;
    assign fetch      = (unloading || replying) && (!m_axis_tvalid || m_axis_tready);
    assign reply_sent = replying && fetch && last;

    always @(posedge clk) begin
        if (!unsent) {frame_len, frame_src, frame_dst} <= {ret0, arg1, ret1};
        else if (pad) frame_len[5:0] <= pad_row ? 6'd60 : 6'd32;

        if (fetch) begin
            m_axis_tkeep       <= last && !whole ? partial : {32{1'b1}};
            m_axis_tlast       <= last;
            m_axis_tuser[10:0] <= len;
            m_axis_tuser[SRC_PORT_POS +: 8] <= replying ? reply_port : frame_src;
            m_axis_tuser[DST_PORT_POS +: 8] <= replying ? reply_port : frame_dst;
        end

        if (!rst_n || fetch && last) get_row <= 6'd0;
        else if (fetch) get_row <= next;

        if (!rst_n) begin
            {unsent, reply_turn, m_axis_tvalid, sent, faulted} <= 5'b00000;
        end else begin
            unsent        <= unsent ? !(unloading && fetch && last) : done && !fault && ret1 != 8'd0;
            reply_turn    <= replying ? !reply_sent : reply_valid && !unsent;
            m_axis_tvalid <= fetch || m_axis_tvalid && !m_axis_tready;
            sent          <= m_axis_tvalid && m_axis_tready && m_axis_tlast;
            faulted       <= done && fault;
        end
    end
endmodule
`default_nettype wire
