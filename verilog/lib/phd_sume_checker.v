// Watches s_axis and judges each frame. A frame is malformed unless it has 60
// to 1536 bytes and tuser says how many. One that is known to be malformed is
// cut short: that beat is marked as its last, and the rest are to be skipped.
// So no frame goes on for more than 49 beats.
`default_nettype none
module phd_sume_checker #(
    parameter SRC_PORT_POS = 16
) (
    input  wire         clk,
    input  wire         rst_n,

    input  wire [31:0]  s_axis_tkeep,
    input  wire [127:0] s_axis_tuser,
    input  wire         s_axis_tvalid,
    input  wire         s_axis_tready,
    input  wire         s_axis_tlast,

    output reg          rx_first,
    output reg  [5:0]   rx_row,  // the number of this beat
    output reg          rx_skip,
    output wire         rx_last,
    output wire         rx_bad,  // implies rx_last
    output wire [10:0]  rx_len,  // with rx_first
    output wire [7:0]   rx_src,  // likewise

    output reg          received,
    output reg          malformed
);
    wire unused = &{1'b0, s_axis_tuser};
    assign rx_len = s_axis_tuser[10:0];
    assign rx_src = s_axis_tuser[SRC_PORT_POS +: 8];

    wire too_short = rx_len[10:6] == 5'd0 && rx_len[5:2] != 4'hf;
    wire too_long  = |s_axis_tuser[15:11] || &rx_len[10:9] && |rx_len[8:0];

    // The bytes of this beat, modulo 32. tkeep is contiguous, so bit b of their
    // number is set where tkeep ends within an odd group of 2^b.
    wire       whole = s_axis_tkeep[31];
    reg  [4:0] bytes;
    integer b, n;
    always @* begin
        bytes = 5'd0;
        for (b = 0; b < 5; b = b + 1)
            for (n = 1 << b; n < 32; n = n + (2 << b))
                bytes[b] = bytes[b] | s_axis_tkeep[n-1] & !s_axis_tkeep[n+(1<<b)-1];
    end

    reg [10:0] claimed;
    reg        wrong;

    wire [5:0] next    = rx_row + 6'd1;
    wire       no_more = rx_row == claimed[10:5];
    wire       fits    = bytes == claimed[4:0] && (whole ? next == claimed[10:5] : no_more);

    assign rx_bad  = rx_first ? s_axis_tlast : wrong || (s_axis_tlast ? !fits : no_more || !whole);
    assign rx_last = s_axis_tlast || rx_bad;

    wire taken = s_axis_tvalid && s_axis_tready;
    always @(posedge clk) begin
        if (rx_first) begin
            claimed <= rx_len;
            wrong   <= too_short || too_long || !whole;
        end

        if (!rst_n || taken && s_axis_tlast) rx_row <= 6'd0;
        else if (taken) rx_row <= next;

        if (!rst_n) begin
            {rx_first, rx_skip, received, malformed} <= 4'b1000;
        end else begin
            received  <= taken && s_axis_tlast;
            malformed <= taken && rx_bad && !rx_skip;
            if (taken) begin
                rx_first <= s_axis_tlast;
                rx_skip  <= !s_axis_tlast && (rx_skip || rx_bad);
            end
        end
    end
endmodule
`default_nettype wire
