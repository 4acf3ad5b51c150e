// Carries one direction packet at a time between Ethernet frames and the
// controller's byte streams. The reply goes back out of the request's port,
// with the addresses swapped.
//
// One small RAM holds the request, and then the reply, which is written over it
// and keeps its header. The RAM is four bytes wide, so a packet holds up rx, and
// a reply m_axis, for about a cycle for each four bytes.
//
// A packet that finds the mailbox busy waits, if it is from DIRECTION_PORTS. One
// from AUTH_PORTS is dropped, so that a flood there cannot shut out the host. A
// waiting packet holds up all frames, so a request from AUTH_PORTS that is in the
// mailbox is cut short as soon as another waits for it.
`default_nettype none
module phd_shell_mailbox #(
    parameter       BYTES           = 32,
    parameter [7:0] DIRECTION_PORTS = 8'haa,
    parameter [7:0] AUTH_PORTS      = 8'h00,
    parameter       LANE_BITS       = $clog2(BYTES),
    parameter       ROW_BITS        = 11 - LANE_BITS
) (
    input  wire                clk,
    input  wire                rst_n,

    input  wire                rx_taken,
    input  wire [8*BYTES-1:0]  rx_data,
    input  wire [ROW_BITS-1:0] rx_row,
    input  wire                rx_last,
    input  wire                rx_bad,
    input  wire [10:0]         rx_len,
    input  wire [7:0]          rx_src,
    input  wire                rx_job,
    output wire                rx_packet,   // this beat has the EtherType of direction packets
    output wire                rx_request,  // this beat is of one that is to be obeyed
    output wire                mailbox_ready,

    output reg  [7:0]          dir_rx_data = 8'd0,
    output reg                 dir_rx_valid,
    output reg                 dir_rx_last = 1'b0,
    input  wire                dir_rx_ready,
    input  wire [7:0]          dir_tx_data,
    input  wire                dir_tx_valid,
    input  wire                dir_tx_last,
    output wire                dir_tx_ready,

    output reg                 reply_valid,
    output reg  [10:0]         reply_len,
    output reg  [7:0]          reply_port,  // the request's
    input  wire                accept,      // these four are phd_shell_sender's
    input  wire                beat_leaves,
    input  wire                reply_wanted,
    output wire                reply_fetched,
    output reg  [8*BYTES-1:0]  overlay = {8*BYTES{1'b0}}
);
    localparam [10:0] PAYLOAD = 11'd14;

    // The states. With none of them high, the reply is being sent.
    reg free;       // storing a request
    reg asking;     // giving the controller its payload
    reg waiting;    // for the reply's first byte, or a sign that there is none
    reg answering;  // storing the reply
    reg answered;   // its last byte is being stored
    reg measuring;  // size is its length
    reg filling;    // with zeros, to 64 bytes and to the end of a row

    // Every frame passes through `chunk`, which is a beat, or on the narrowest bus
    // two, so that the first chunk has the EtherType. A request's chunk is held
    // there until it has been stored.
    localparam CHUNK = BYTES < 16 ? 16 : BYTES;
    localparam [ROW_BITS-1:0] TYPE_ROW = BYTES < 16 ? 1 : 0;

    reg [8*CHUNK-1:0] chunk;
    reg [10:0]        chunk_len;
    reg [7:0]         chunk_src;
    reg               chunk_last;
    reg               holding;    // chunk is part of a request, and waits to be stored
    reg               receiving;  // rx is in the middle of a request

    wire [7:0] src     = TYPE_ROW == 0 ? rx_src : chunk_src;
    wire [7:0] heard   = free ? DIRECTION_PORTS | AUTH_PORTS : DIRECTION_PORTS & ~AUTH_PORTS;  // the ports obeyed now
    wire       trusted = src != 8'd0 && (src & ~heard) == 8'd0;
    wire       upper   = BYTES < CHUNK && rx_row[0];

    assign rx_packet     = !rx_job && rx_row == TYPE_ROW && rx_data[8*(12%BYTES) +: 16] == 16'hb588;
    assign rx_request    = receiving || rx_packet && trusted;
    assign mailbox_ready = !holding;

    // Its words are picked in turn, and each is stored a cycle later.
    localparam WORDS = CHUNK / 4;
    reg              midway, was_picked;
    reg  [WORDS-1:1] passed_over;                                          // 0 for the word whose turn it is
    wire [WORDS-1:0] unpicked = {passed_over, !holding || !free || midway};
    wire             stored   = !unpicked[WORDS-1];
    always @(posedge clk) begin
        passed_over <= unpicked[WORDS-2:0];
        was_picked  <= holding && free;
        midway      <= holding && free && !stored;
        if (!rst_n) {passed_over, was_picked} <= {{WORDS-1{1'b1}}, 1'b0};
    end

    always @(posedge clk) begin
        if (!holding) begin
            if (upper) chunk[8*CHUNK-1 -: 8*BYTES] <= rx_data;
            else chunk[8*BYTES-1:0] <= rx_data;
            if (rx_row == 0) {chunk_len, chunk_src} <= {rx_len, rx_src};
            chunk_last <= rx_last;
        end
        if (rx_taken) begin
            receiving <= rx_request && !rx_last;
            holding   <= rx_request && !rx_bad && (BYTES == CHUNK || upper || rx_last);
        end
        if (stored) holding <= 1'b0;
        if (!rst_n) {receiving, holding} <= 2'b00;
    end

    // The addresses are swapped as they are stored. So are the same bytes of each later
    // chunk: it is cheaper to undo that when reading than to tell the chunks apart here.
    wire [8*CHUNK-1:0] swapped = {chunk[8*CHUNK-1:96], chunk[47:0], chunk[95:48]};

    // Each word has a register that is reset unless it is picked, so an OR merges
    // them. At 256 bits, a multiplexer would take 32 LUTs more.
    reg [8*CHUNK-1:0] picked = 0;
    integer w;
    always @(posedge clk) for (w = 0; w < WORDS; w = w + 1) picked[32*w +: 32] <= unpicked[w] ? 32'd0 : swapped[32*w +: 32];

    function [31:0] merged(input [8*CHUNK-1:0] words);
        integer n;
        begin
            merged = 32'd0;
            for (n = 0; n < WORDS; n = n + 1) merged = merged | words[32*n +: 32];
        end
    endfunction

    reg [10:0] size;  // the bytes stored, of the request or the reply
    assign dir_tx_ready = waiting || answering;
    wire filled = size[10:6] != 5'd0 && size[LANE_BITS-1:0] == 0;

    // The reply's bytes pass through a register, whose reset gives the zeros.
    reg [7:0] reply_byte = 8'd0;
    reg       replied = 1'b0;
    always @(posedge clk) {replied, reply_byte} <= {dir_tx_valid && dir_tx_ready && rst_n, dir_tx_ready ? dir_tx_data : 8'd0};

    wire        append      = replied || filling && !filled;
    wire [31:0] write_word  = merged(picked) | {4{reply_byte}};
    wire [3:0]  write_lanes = was_picked ? 4'hf : {3'd0, append} << size[1:0];

    // The request is read from the RAM a byte a cycle, and the reply a word a cycle.
    reg  [10:0] from;         // the next byte to read
    reg  [10:0] request_len;
    reg  [31:0] word;
    reg  [1:0]  column;       // which byte of word the controller gets next
    reg         primed;       // word holds the request's first byte, or a later one
    reg         fetching;     // a word of the reply is being read
    reg         shifting;     // and a cycle later, shifted into overlay
    wire        preempted = holding && (reply_port & AUTH_PORTS) != 8'd0;
    wire        gives     = asking && (!dir_rx_valid || dir_rx_ready && !dir_rx_last);
    wire        asked     = dir_rx_valid && dir_rx_ready && dir_rx_last;

    localparam [63:0] SWAPPED = 64'hfedc_5432_10ba_9876;  // where each of a chunk's first bytes went
    localparam [10:0] PAST_ADDRESSES = CHUNK[10:0] - 11'd16;
    wire       moved  = asking && (from & PAST_ADDRESSES) == 11'd0;
    wire [3:0] nearby = moved ? SWAPPED[4*from[3:0] +: 4] : from[3:0];

    (* ram_style = "block", no_rw_check *) reg [31:0] memory [0:511];
    integer i;
    always @(posedge clk) begin
        for (i = 0; i < 4; i = i + 1) if (write_lanes[i]) memory[size[10:2]][8*i +: 8] <= write_word[8*i +: 8];
        if (gives || fetching) word <= memory[{from[10:4], nearby[3:2]}];
    end

    assign reply_fetched = shifting && !fetching;
    wire row_ends = &from[LANE_BITS-1:2];
    wire ignored  = waiting && !dir_tx_valid && dir_rx_ready;
    wire sent     = reply_fetched && from[10:LANE_BITS] == size[10:LANE_BITS];
    wire reopens  = ignored || sent || !rst_n;

    // Each position counts in bytes or in words. Its bits above PAYLOAD's need no logic but a carry chain.
    always @(posedge clk) begin
        if (append) size[1:0] <= size[1:0] + 2'd1;
        if (was_picked || append && &size[1:0]) size[10:2] <= size[10:2] + 9'd1;
        if (asking || reopens || free && !holding && !receiving) size <= {7'd0, asking && rst_n ? PAYLOAD[3:0] : 4'd0};

        if (gives) from[1:0] <= from[1:0] + 2'd1;
        if (fetching || gives && &from[1:0]) from[10:2] <= from[10:2] + 9'd1;
        if (free || filling) from <= {7'd0, free ? PAYLOAD[3:0] : 4'd0};
    end

    always @(posedge clk) begin
        if (free) {request_len, reply_port, primed} <= {chunk_len, chunk_src & (DIRECTION_PORTS | AUTH_PORTS), 1'b0};
        if (gives) begin
            column       <= nearby[1:0];
            primed       <= 1'b1;
            dir_rx_valid <= primed;
            if (primed) {dir_rx_data, dir_rx_last} <= {word[{column, 3'd0} +: 8], from == request_len || preempted};
        end
        if (asked) dir_rx_valid <= 1'b0;

        fetching <= fetching ? !row_ends : reply_wanted && !shifting;
        shifting <= fetching;
        if (beat_leaves || !rst_n) overlay <= {8*BYTES{1'b0}};
        else if (shifting) overlay <= {word, overlay[8*BYTES-1:32]};

        if (measuring) reply_len <= size;
        reply_valid <= filling && filled || reply_valid && !accept;

        free      <= reopens || free && !(stored && chunk_last);
        asking    <= stored && chunk_last || asking && !asked;
        waiting   <= asked || waiting && !dir_tx_valid && !dir_rx_ready;
        answering <= dir_tx_valid && dir_tx_ready ? !dir_tx_last : answering;
        answered  <= dir_tx_valid && dir_tx_ready && dir_tx_last;
        measuring <= answered;
        filling   <= measuring || filling && !filled;
        if (!rst_n) {asking, waiting, answering, answered, measuring, filling, dir_rx_valid, reply_valid, fetching, shifting} <= 0;
    end
endmodule
`default_nettype wire
