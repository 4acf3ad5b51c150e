// Carries one direction packet at a time between Ethernet frames and the
// controller's byte streams. Block RAMs with ports of two widths do the
// conversion. The reply goes back out of the request's port, with its
// addresses swapped.
`default_nettype none
module phd_sume_mailbox (
    input  wire         clk,
    input  wire         rst_n,

    input  wire [255:0] s_axis_tdata,
    input  wire         rx_first,
    input  wire [5:0]   rx_row,
    input  wire [10:0]  rx_len,
    input  wire [7:0]   rx_src,
    input  wire         request,
    output wire         mailbox_free,

    output reg  [7:0]   dir_rx_data = 8'd0,
    output wire         dir_rx_valid,
    output reg          dir_rx_last = 1'b0,
    input  wire         dir_rx_ready,
    input  wire [7:0]   dir_tx_data,
    input  wire         dir_tx_valid,
    input  wire         dir_tx_last,
    output wire         dir_tx_ready,

    output wire         reply_valid,
    output reg  [10:0]  reply_len,
    output reg  [7:0]   reply_port,
    input  wire         reply_sent,
    input  wire         replying,

    input  wire         unloading,
    input  wire         fetch,
    input  wire [5:0]   get_row,
    input  wire [255:0] get_data,
    output wire [255:0] m_axis_tdata
);
    localparam [2:0] FREE    = 3'd0,
                     HEADER  = 3'd1,  // copying the header to the reply
                     ASK     = 3'd2,  // giving the controller the payload
                     WAIT    = 3'd3,  // for the reply's first byte, or a sign that there is none
                     ANSWER  = 3'd4,
                     PAD     = 3'd5,  // to 60 bytes
                     FILL    = 3'd6,  // to the end of a row, over what an earlier reply left
                     SEND    = 3'd7;
    reg [2:0] state;

    assign mailbox_free = state == FREE && !request;
    assign dir_tx_ready = state == WAIT || state == ANSWER;
    assign reply_valid  = state == SEND;

    // While the mailbox is free, it records every frame, in case it is a packet.
    (* ram_style = "block", no_rw_check *) reg [7:0] inbox [0:2047];
    reg [10:0] request_len;
    integer i;
    always @(posedge clk) begin
        if (mailbox_free) for (i = 0; i < 32; i = i + 1) inbox[{rx_row, i[4:0]}] <= s_axis_tdata[8*i +: 8];
        if (mailbox_free && rx_first) {request_len, reply_port} <= {rx_len, rx_src};
    end

    // The request is read through two registers, with the addresses swapped.
    localparam [63:0] SWAPPED = 64'hfedc_5432_10ba_9876;
    reg  [10:0] at;
    reg  [7:0]  fetched;
    reg  [1:0]  primed;
    wire        reading = state == HEADER || state == ASK && dir_rx_ready && !dir_rx_last;
    wire [3:0]  column  = at[10:4] == 7'd0 ? SWAPPED[4*at[3:0] +: 4] : at[3:0];

    assign dir_rx_valid = state == ASK;

    always @(posedge clk) begin
        if (reading) fetched <= inbox[{at[10:4], column}];
        if (reading && primed[0]) {dir_rx_data, dir_rx_last} <= {fetched, at == request_len};
        if (state == FREE) {at, primed} <= 13'd0;
        else if (reading) {at, primed} <= {at + 11'd1, primed[0], 1'b1};
    end

    // The outbox's read register is m_axis_tdata. Rows of the frame buffer pass
    // through it by a write to the spare half, which saves a 256-bit multiplexer.
    reg  [10:0] size;
    wire        short  = size[10:6] == 5'd0 && size[5:2] != 4'hf;
    wire        gap    = size[4:0] != 5'd0;
    wire        answer = dir_tx_valid && dir_tx_ready;
    wire        append = state == HEADER && primed[1] || answer || state == PAD && short || state == FILL && gap;
    wire [7:0]  appended = state == HEADER ? dir_rx_data : dir_tx_ready ? dir_tx_data : 8'd0;

    // It is tiled in RAMB18s, because Yosys 0.23 cannot time a dual-port RAMB36.
    genvar t;
    generate
        for (t = 0; t < 16; t = t + 1) begin : tile
            localparam [3:0] TILE = t;
            (* ram_style = "block", no_rw_check *) reg [7:0] outbox [0:255];
            reg  [15:0] pair = 16'd0;
            wire [6:0]  row  = {replying, get_row};
            always @(posedge clk) if (append && size[4:1] == TILE) outbox[{1'b1, size[10:5], size[0]}] <= appended;
            always @(posedge clk)
                if (fetch) begin
                    if (unloading) outbox[{row, 1'b0}] <= get_data[16*t +: 8];
                    if (unloading) outbox[{row, 1'b1}] <= get_data[16*t+8 +: 8];
                    pair[7:0]  <= unloading ? get_data[16*t +: 8] : outbox[{row, 1'b0}];
                    pair[15:8] <= unloading ? get_data[16*t+8 +: 8] : outbox[{row, 1'b1}];
                end
            assign m_axis_tdata[16*t +: 16] = pair;
        end
    endgenerate

    always @(posedge clk) begin
        if (state == FREE) size <= 11'd0;
        else if (append) size <= size + 11'd1;
        if (state == PAD) reply_len <= size;

        if (!rst_n) state <= FREE;
        else case (state)
            FREE:   if (request) state <= HEADER;
            HEADER: if (size[3:0] == 4'd13) state <= ASK;
            ASK:    if (dir_rx_ready && dir_rx_last) state <= WAIT;
            WAIT:   if (dir_tx_valid) state <= dir_tx_last ? PAD : ANSWER;
                    else if (dir_rx_ready) state <= FREE;
            ANSWER: if (dir_tx_valid && dir_tx_last) state <= PAD;
            PAD:    if (!short) state <= FILL;
            FILL:   if (!gap) state <= SEND;
            SEND:   if (reply_sent) state <= FREE;
        endcase
    end
endmodule
`default_nettype wire
