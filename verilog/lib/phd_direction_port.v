`default_nettype none

// Receives a direction packet, keeps it, and sends the reply.
//
// One memory holds both, and has one pointer to read it and one to write it:
//
//   0        32                     1024                  2047
//   header   the reply's values ...   the request's body
//
// The header is kept as that of a reply. A request's header is compared with it, and
// changes only the fields that the reply repeats. The last four of 128 values overwrite
// the start of the body, which is safe because 124 instructions have run by then.
//
// Each byte that passes rx or tx takes two steps. In the first, its place in the memory
// is read, and the at_* flags say which field that is. In the second it is checked, or sent.
module phd_direction_port #(
    parameter [63:0] HASH = 64'd1,
    parameter SMALL_LUTS  = 0  // see phd_counter
) (
    input  wire        clk,
    input  wire        rst_n,
    input  wire [7:0]  rx_data,
    input  wire        rx_valid,
    input  wire        rx_last,
    output wire        rx_ready,
    output reg  [7:0]  tx_data = 0,
    output reg         tx_valid = 0,
    output wire        tx_last,
    input  wire        tx_ready,

    // A request. Its fields stay as they are until it is answered.
    output reg         request = 0,      // a pulse
    output reg         bad_version = 0,
    output reg         wrong_hash = 0,
    output reg         bad_header = 0,
    output wire        attach,
    output wire        query,
    output wire        run,
    output wire        steady,
    output wire        park,
    output reg  [4:0]  slot = 0,
    input  wire        take_slot,        // gives an attach the next slot
    input  wire        keep_request,     // it is in use even after a reset, so take no packet

    // Reading it.
    input  wire        seek_header,      // these two move the read pointer
    input  wire        seek_body,
    input  wire        next,             // reads a byte into fetched, and the one before into tx_data, as if for a reply
    output reg  [7:0]  fetched = 0,
    output reg         past_end = 0,     // fetched is the first byte past what was written

    // Its reply.
    input  wire        terminate,        // stores a zero after the body
    input  wire        drop_values,      // empties the reply
    input  wire        append,           // adds value_byte to the values
    input  wire [7:0]  value_byte,
    input  wire        pad,              // lengthens them by a byte, and writes nothing
    output wire        reply_full,
    input  wire        answer,
    input  wire [3:0]  status,           // these two stay as they are while the reply is sent
    input  wire        negative
);
    localparam [7:0]  VERSION = 8'd1;
    localparam [10:0] VALUES = 32, BODY = 1024;

    // Where the header's fields begin.
    localparam [4:0] AT_VERSION = 0, AT_KIND = 1, AT_FLAGS = 2, AT_SLOT = 3, AT_HASH = 8, AT_SCHEME = 16, AT_LENGTH = 18;

    (* ram_style = "block", no_rw_check *) reg [7:0] memory [0:2047];
    integer i;
    initial begin
        for (i = 0; i < VALUES; i = i + 1)
            memory[i] = i[4:0] == AT_VERSION ? VERSION : i[4:3] == AT_HASH[4:3] ? HASH[{~i[2:0], 3'd0} +: 8] : 8'd0;
`ifndef SYNTHESIS
        // Nothing depends on these zeros, which only keep X out of a simulation.
        for (i = {21'd0, VALUES}; i < 2048; i = i + 1) memory[i] = 0;
`endif
    end

    wire [10:0] from;                     // the read pointer; while a body arrives, where that must end
    reg  [10:0] to = 0;                   // the write pointer
    reg         in_body = 0;              // the first byte of the length has been read, so from names no field
    reg  [7:0]  incoming = 0;             // the byte to write, or else 0
    reg         taken = 0, appended = 0;  // it has come from rx, or is part of a value

    // A packet's phases, in order. The session has it between request and answer.
    reg receiving = 1, ended = 0, received = 0, answered = 0, sending = 0;
    reg is_reply = 0;

    // The field to which fetched belongs.
    reg at_version = 0, at_kind = 0, at_flags = 0, at_slot = 0, at_hash = 0, at_scheme = 0, at_length = 0, at_last = 0;

    wire [4:0] field = from[4:0];

    wire take     = rx_valid && rx_ready;
    wire give     = sending && !tx_valid;
    wire fetch    = take || answered || give || next;
    wire at_end   = from == to;
    wire reopens  = ended && (!in_body || at_length || is_reply) || tx_valid && tx_ready && tx_last || !rst_n;
    wire restarts = reopens && !keep_request || seek_header || answer;

    assign rx_ready   = receiving && !keep_request;
    assign tx_last    = past_end;
    assign reply_full = (to & (BODY + VALUES)) == BODY + VALUES;

    // A packet that ends within its header is ignored, and so is a reply.
    always @(posedge clk) begin
        receiving <= reopens || receiving && !(take && rx_last);
        ended     <= take && rx_last;
        received  <= ended && !reopens;
        request   <= received;
        answered  <= answer;
        sending   <= !reopens && (answered || sending);
        tx_valid  <= give || tx_valid && !tx_ready;
        {taken, appended} <= {take, append};
        if (!rst_n) {ended, request, answered, tx_valid, taken, appended} <= 0;
    end

    always @(posedge clk) begin
        if (fetch) begin
            fetched    <= memory[from];
            past_end   <= at_end;
            at_version <= !in_body && field == AT_VERSION;
            at_kind    <= !in_body && field == AT_KIND;
            at_flags   <= !in_body && field == AT_FLAGS;
            at_slot    <= !in_body && field == AT_SLOT;
            at_hash    <= !in_body && (field & AT_HASH) != 0;
            at_scheme  <= !in_body && (field & AT_LENGTH) == AT_SCHEME;
            at_length  <= !in_body && (field & AT_LENGTH) == AT_LENGTH;
            at_last    <= at_length;
        end
        if (restarts) {in_body, at_length} <= 0;
        else if (seek_body || fetch && (field & AT_LENGTH) == AT_LENGTH) in_body <= 1;
    end

    // A request's length is shifted in as its two bytes are taken. At other times incoming
    // is 0, and the same load jumps to the body, or from a reply's header to its values.
    wire        of_length = taken && (at_length || at_last);
    wire        jumps     = seek_body || of_length || sending && at_length;
    wire [10:0] target    = {1'b0, of_length ? from[1:0] : 2'd0, incoming} | (sending ? VALUES : BODY);
    phd_counter #(.WIDTH(11), .SMALL_LUTS(SMALL_LUTS)) reader (
        .clk(clk), .clear(restarts), .enable(seek_body || of_length || fetch && !(receiving && in_body)),
        .load(jumps), .value(target), .count(from));

    // Of the header, only the kind, the slot and the sequence number are written.
    wire repeated = to[4:3] == 0 && (to[2] || to[0]);
    wire write    = to[10:5] != 0 ? taken || appended || terminate : taken && repeated;
    always @(posedge clk) begin
        incoming <= {8{take}} & rx_data | {8{append}} & value_byte;
        if (write) memory[to] <= incoming;

        if (reopens) to <= 0;
        else if (drop_values) to <= VALUES;
        else if (taken && at_last) to <= BODY;
        else if (taken && !(to[10] && at_end) || appended || pad) to <= to + 1'b1;
    end

    reg [1:0] kind = 0, flags = 0;
    reg [4:0] next_slot = 0;

    assign attach = !kind[1];
    assign query  = kind[1] && !kind[0];
    assign run    = kind[1] && kind[0];
    assign steady = flags[0] || run;
    assign park   = flags[1];

    // The memory's output is slow, so its comparison has a cycle to itself.
    reg  unexpected = 0, had_version = 0, had_hash = 0;
    wire bad_field = at_kind && (incoming[6:2] != 0 || incoming[1:0] == 0) || (at_flags || at_length) && incoming[7:2] != 0 ||
                     at_slot && incoming[7:5] != 0 || at_scheme && incoming != 0;
    always @(posedge clk) begin
        {unexpected, had_version, had_hash} <= {incoming != fetched, taken && at_version, taken && at_hash};
        if (had_version) {bad_version, wrong_hash} <= {unexpected, 1'b0};
        if (had_hash && unexpected) wrong_hash <= 1;
        if (taken) begin
            if (at_kind) {is_reply, kind} <= {incoming[7], incoming[1:0]};
            if (at_flags) flags <= incoming[1:0];
            if (at_slot) slot <= incoming[4:0];
            bad_header <= bad_field || bad_header && !at_version;
        end
        if (received && !at_end) bad_header <= 1;
        if (take_slot) slot <= next_slot;
        next_slot <= next_slot + {4'd0, take_slot};
    end

    // The reply's length is to - VALUES. As a carry chain, that would take six inverters more.
    wire [10:0] borrows = {to[9:5] == 0, to[8:5] == 0, to[7:5] == 0, to[6:5] == 0, to[5] == 0, VALUES[5:0]};
    wire [10:0] length  = {to[10:3], 3'd0} ^ borrows;

    // The memory has zeros for the status and the length.
    wire [7:0] added = {at_kind, 7'd0} | {8{at_flags}} & {negative, 3'd0, status} |
                       {8{at_length}} & {5'd0, length[10:8]} | {8{at_last}} & length[7:0];
    always @(posedge clk) if (give || next) tx_data <= at_slot ? {fetched[7:5], slot} : fetched | added;
endmodule

`default_nettype wire
