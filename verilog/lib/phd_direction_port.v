`default_nettype none

// Receives a direction packet, keeps its program, and sends the reply.
//
// The header is one shift register. A request is shifted in and checked in
// place; the fields of the reply are loaded over it, and it is shifted out with
// the values following behind.
module phd_direction_port #(
    parameter [63:0] HASH = 64'd1
) (
    input  wire        clk,
    input  wire        rst_n,
    input  wire [7:0]  rx_data,
    input  wire        rx_valid,
    input  wire        rx_last,
    output wire        rx_ready,
    output wire [7:0]  tx_data,
    output wire        tx_valid,
    output wire        tx_last,
    input  wire        tx_ready,

    output wire        request,      // a pulse, with which the next three count
    output wire        bad_version,
    output wire        wrong_hash,
    output wire        bad_header,
    output wire        attach,       // the fields last until answer
    output wire        query,
    output wire        run,
    output wire        steady,
    output wire        park,
    output wire [4:0]  slot,
    output wire [31:0] seq,

    input  wire        rewind,       // code is the program's first byte two cycles later
    input  wire        next,         // likewise its next byte
    output reg  [7:0]  code = 0,
    output wire        code_end,

    input  wire [63:0] value,
    input  wire        value_we,     // a query's next value, or the one of a run's slot
    input  wire        value_add,    // the reply grows by one value
    input  wire        value_drop,   // the reply has none
    output wire        value_full,
    input  wire        slot_we,
    input  wire [4:0]  new_slot,
    input  wire        answer,
    input  wire [3:0]  status,
    input  wire        negative
);
    localparam [7:0] VERSION = 8'd1;

    reg        in_header = 1, in_body = 0, arrived = 0, sending = 0;
    reg [10:0] ptr = 0;
    reg [7:0]  values = 0;
    reg [7:0]  value_byte = 0;

    reg [7:0]  version = 0, kind = 0, detail = 0, slot_field = 0;
    reg [31:0] seq_field = 0;
    reg [63:0] hash = 0;
    reg [15:0] scheme = 0, length = 0;

    wire take        = rx_valid && rx_ready;
    wire header_done = take && in_header && ptr[4] && ptr[1] && ptr[0]; // byte 19
    wire runt        = take && in_header && rx_last && !header_done;
    wire give        = sending && tx_ready;
    wire sent        = give && tx_last;
    wire is_reply    = kind[7];

    assign rx_ready = in_header || in_body;
    assign tx_valid = sending;
    assign tx_data  = version;
    assign tx_last  = ptr == {values + 8'd2, 3'd4}; // ptr is one ahead, to read value_byte

    always @(posedge clk) begin
        in_header <= in_header && !header_done || arrived && is_reply || sent;
        in_body   <= (in_body || header_done) && !(take && rx_last);
        arrived   <= (in_body || header_done) && take && rx_last;
        sending   <= answer || sending && !sent;
        if (!rst_n) {in_header, in_body, arrived, sending} <= 4'b1000;

        if (!rst_n || header_done || runt || arrived || rewind || sent) ptr <= 0;
        else if (take && (in_header || !code_end) || next || answer || give) ptr <= ptr + 1'b1;
    end

    always @(posedge clk) begin
        if (take && in_header || give)
            {version, kind, detail, slot_field, seq_field, hash, scheme, length} <=
                {kind, detail, slot_field, seq_field, hash, scheme, length, sending ? value_byte : rx_data};
        if (slot_we) slot_field[4:0] <= new_slot;
        if (answer) begin
            version <= VERSION;
            kind[7] <= 1;
            detail  <= {negative, 3'd0, status};
            hash    <= HASH;
            scheme  <= 0;
            length  <= {5'd0, values, 3'd0};
        end
    end

    assign request     = arrived && !is_reply;
    assign bad_version = version != VERSION;
    assign wrong_hash  = hash != HASH;
    assign bad_header  = kind[6:2] != 0 || kind[1:0] == 0 || detail[7:2] != 0 || slot_field[7:5] != 0 ||
                         scheme != 0 || length[15:10] != 0 || !code_end;
    assign attach      = !kind[1];
    assign query       = !kind[0];
    assign run         = kind[1] && kind[0];
    assign steady      = detail[0] || run;
    assign park        = detail[1] && !attach;
    assign slot        = slot_field[4:0];
    assign seq         = seq_field;

    (* ram_style = "block" *) reg [7:0] body [0:1023];
    assign code_end = ptr[9:0] == length[9:0];
    always @(posedge clk) begin
        if (take) body[ptr[9:0]] <= rx_data;
        else code <= body[ptr[9:0]];
    end

    // Words 0 to 127 are a query's values, and from 128 on each slot has one.
    (* ram_style = "block" *) reg [7:0] reply [0:2047];
    reg       from_slot = 0;
    reg [4:0] reply_slot = 0;
    wire [7:0] write_word = {from_slot, values[6:5], from_slot ? reply_slot : values[4:0]};
    wire [7:0] read_word  = {from_slot, ptr[9:8], from_slot ? reply_slot : ptr[7:3]};
    assign value_full = values[7];

    integer i;
    always @(posedge clk) begin
        if (!sending) {from_slot, reply_slot} <= {!query, slot};
        if (arrived || value_drop) values <= 0;
        else if (value_add) values <= values + 1'b1;
        if (value_we)
            for (i = 0; i < 8; i = i + 1) reply[{write_word, i[2:0]}] <= value[63 - 8 * i -: 8];
        if (answer || give) value_byte <= reply[{read_word, ptr[2:0]}];
    end

    initial begin
        for (i = 0; i < 1024; i = i + 1) body[i] = 0;
        for (i = 0; i < 2048; i = i + 1) reply[i] = 0;
    end
endmodule

`default_nettype wire
