// Stands in for the queue and the mailbox in a core with no controller: s_axis
// goes straight to the loader, and rows straight to m_axis.
`default_nettype none
module phd_sume_plain (
    input  wire         clk,

    input  wire [255:0] s_axis_tdata,
    input  wire [31:0]  s_axis_tkeep,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         rx_skip,
    input  wire         rx_last,
    input  wire         rx_bad,
    input  wire [10:0]  rx_len,
    input  wire [7:0]   rx_src,
    input  wire         malformed,
    output wire         drop,

    output wire [255:0] beat_data,
    output wire [31:0]  beat_keep,
    output wire [10:0]  beat_len,
    output wire [7:0]   beat_src,
    output wire         beat_last,
    output wire         beat_bad,
    output wire         beat_valid,
    input  wire         beat_ready,

    input  wire         fetch,
    input  wire [255:0] get_data,
    output reg  [255:0] m_axis_tdata = 256'd0
);
    assign {beat_data, beat_keep, beat_len, beat_src} = {s_axis_tdata, s_axis_tkeep, rx_len, rx_src};
    assign {beat_last, beat_bad} = {rx_last, rx_bad};
    assign beat_valid    = s_axis_tvalid && !rx_skip;
    assign s_axis_tready = beat_ready;
    assign drop          = malformed;

    always @(posedge clk) if (fetch) m_axis_tdata <= get_data;
endmodule
`default_nettype wire
