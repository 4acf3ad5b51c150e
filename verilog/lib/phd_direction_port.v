`default_nettype none

// Receives a direction packet, keeps its program, and sends the reply.
//
// One position counter serves every phase in turn: the request's header, its
// body, each pass of the CASP machine over that body, the reply's header and
// the reply's values. The header is checked as it arrives, and only the fields
// that the reply repeats are kept.
module phd_direction_port #(
    parameter [63:0] HASH = 64'd1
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
    output wire [4:0]  slot,
    output wire [7:0]  seq_byte,         // the highest byte of the sequence number
    input  wire        rotate_seq,       // brings up the next byte; four restore the number
    input  wire        take_slot,        // gives an attach the next slot
    input  wire        keep_fields,      // the fields are in use even after a reset, so take no packet

    // Its program.
    input  wire        rewind,
    input  wire        next,             // reads a byte
    output reg  [7:0]  body_byte,
    output reg         body_end = 0,     // body_byte is the first one past the program

    // Its reply.
    input  wire        append,           // stores value_byte
    input  wire [7:0]  value_byte,
    input  wire [10:0] value_bytes,      // how many were stored before
    input  wire        answer,
    input  wire [3:0]  status,           // these two stay as they are while the reply is sent
    input  wire        negative
);
    localparam [7:0] VERSION = 8'd1;

    // Where the header's fields begin.
    localparam [4:0] AT_VERSION = 0, AT_KIND = 1, AT_FLAGS = 2, AT_SLOT = 3, AT_SEQ = 4, AT_HASH = 8,
                     AT_SCHEME = 16, AT_LENGTH = 18, AT_LAST = 19;

    reg        receiving = 1, received = 0, sending = 0;
    reg        in_body = 0;              // of the packet that is being received or sent
    reg [10:0] position = 0, length = 0;
    reg [7:0]  kind = 0, slot_field = 0;
    reg [1:0]  flags = 0;
    reg [31:0] seq = 0;
    reg [4:0]  next_slot = 0;

    wire [4:0] field     = position[4:0];
    wire       in_seq    = field[4:2] == AT_SEQ[4:2];
    wire       in_hash   = field[4:3] == AT_HASH[4:3];
    wire       in_scheme = field[4:1] == AT_SCHEME[4:1];
    wire       at_end    = position == length;
    wire       is_reply  = kind[7];

    // The byte of the header that is the same in every packet, or 0.
    wire [7:0] fixed = in_hash ? HASH[{~field[2:0], 3'd0} +: 8] : field == AT_VERSION ? VERSION : 8'd0;

    wire take        = rx_valid && rx_ready;
    wire give        = sending && !tx_valid;  // every second cycle at most, which hides the memory's latency
    wire in_header   = (take || give) && !in_body;
    wire header_ends = in_header && (field & AT_LAST) == AT_LAST;
    wire packet_ends = take && rx_last;
    wire sent        = tx_valid && tx_ready && tx_last;

    assign rx_ready = receiving && !keep_fields;
    assign tx_last  = in_body && at_end;
    assign attach   = !kind[1];
    assign query    = !kind[0];
    assign run      = kind[1] && kind[0];
    assign steady   = flags[0] || run;
    assign park     = flags[1];
    assign slot     = slot_field[4:0];
    assign seq_byte = seq[31:24];

    // A packet that ends within its header is ignored, and so is a reply.
    reg ended = 0;
    always @(posedge clk) begin
        received <= packet_ends && (in_body || header_ends);
        request  <= received && !is_reply;
        ended    <= packet_ends || sent;
        if (packet_ends) receiving <= 0;
        if (ended && !(received && !is_reply)) receiving <= 1;
        if (answer) sending <= 1;
        if (sent) sending <= 0;
        tx_valid <= give || tx_valid && !tx_ready;
        if (!rst_n) begin
            receiving <= 1;
            {received, request, ended, sending, tx_valid} <= 0;
        end

        if (!rst_n || ended) in_body <= 0;
        else if (header_ends) in_body <= 1;

        if (!rst_n || ended || header_ends || rewind || answer) position <= 0;
        else if (take && !(in_body && at_end) || give || next) position <= position + 1'b1;
    end

    wire unexpected = rx_data != fixed;
    always @(posedge clk) begin
        if (take && !in_body) begin
            case (field)
                AT_VERSION: {bad_version, wrong_hash, bad_header} <= {unexpected, 2'b00};
                AT_KIND:    kind <= rx_data;
                AT_FLAGS:   flags <= rx_data[1:0];
                AT_SLOT:    slot_field <= rx_data;
                AT_LENGTH:  length[10:8] <= {1'b0, rx_data[1:0]};
                AT_LAST:    length[7:0] <= rx_data;
                default: ;
            endcase
            if (in_hash && unexpected) wrong_hash <= 1;
            if (in_scheme && unexpected || (field == AT_FLAGS || field == AT_LENGTH) && rx_data[7:2] != 0) bad_header <= 1;
        end
        if (received && (!at_end || kind[6:2] != 0 || kind[1:0] == 0 || slot_field[7:5] != 0)) bad_header <= 1;

        if (in_header && in_seq || rotate_seq) seq <= {seq[23:0], rx_ready ? rx_data : seq_byte};
        if (take_slot) {slot_field[4:0], next_slot} <= {next_slot, next_slot + 1'b1};
        if (answer) length <= status == 0 ? value_bytes : 11'd0;
    end

    always @(posedge clk)
        if (give) begin
            if (in_body) tx_data <= body_byte;
            else if (in_seq) tx_data <= seq_byte;
            else case (field)
                AT_KIND:   tx_data <= {1'b1, kind[6:0]};
                AT_FLAGS:  tx_data <= {negative, 3'd0, status};
                AT_SLOT:   tx_data <= slot_field;
                AT_LENGTH: tx_data <= {5'd0, length[10:8]};
                AT_LAST:   tx_data <= length[7:0];
                default:   tx_data <= fixed;
            endcase
        end

    // The lower half holds the request's body, and the upper half the reply's.
    (* ram_style = "block", no_rw_check *) reg [7:0] bodies [0:2047];
    wire [10:0] write_address = receiving ? {1'b0, position[9:0]} : {1'b1, value_bytes[9:0]};
    always @(posedge clk) begin
        if (take || append) bodies[write_address] <= receiving ? rx_data : value_byte;
        if (next || sending) body_byte <= bodies[{sending, position[9:0]}];
        if (next) body_end <= at_end;
    end
endmodule

`default_nettype wire
