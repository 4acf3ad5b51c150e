`default_nettype none

// The control of the byte-serial CASP machine. It takes a program a byte at a
// time, checks each instruction, and has phd_casp_alu compute it.
//
//   op -> size -> [count] -> operand -> [lookup x 4] -> [compute -> act] -> finish
//
// Lookup is for an operand that is an ID. An instruction is only parsed, and
// neither computes nor acts, when a branch skips it, when it is in the body of a
// place, and in the first of a request's two passes. That pass finds whether
// the program is well formed and whether it must park.
module phd_casp_sequencer #(
    parameter ID_BITS    = 5,
    parameter SMALL_LUTS = 0  // see phd_counter
) (
    input  wire               clk,
    input  wire               rst_n,
    input  wire               start,
    input  wire               checking,         // this is the first pass
    input  wire               condition,        // the program is a stored condition
    input  wire               query,
    input  wire               run,
    output reg                done = 0,
    output reg  [3:0]         outcome = 0,      // a status. This and the next two count with done
    output reg                broke = 0,
    output reg                continued = 0,
    output reg                parks = 0,        // found by the first pass

    // The program. Its first byte comes after two pulses of next. In the first pass
    // code_end marks the byte after its last. In any other that byte is zero.
    output wire               next,
    input  wire [7:0]         code,
    input  wire               code_end,

    // The instruction, and which of its bytes code is.
    output reg  [3:0]         op = 0,
    output reg  [2:0]         when = 0,
    output reg                end_flag = 0,
    output reg                is_id = 0,
    output wire [3:0]         size,             // the bytes of the operand that are still to come
    output reg                at_size = 0,
    output reg                at_count = 0,
    output wire               at_operand_byte,
    output reg                finishing = 0,

    // What its ID names, known a cycle after id.
    output reg  [ID_BITS-1:0] id = 0,
    output reg                id_overflow = 0,  // it has more than ID_BITS, and names nothing
    input  wire               cell_exists,
    input  wire               cell_writable,
    input  wire               cell_variable,
    input  wire               cell_local,       // it has a meaning only at a site
    input  wire               out_of_scope,
    input  wire               out_of_range,
    input  wire               probe_placeable,
    input  wire               cell_ready,
    output wire               select,           // in the two cycles before read
    output wire               read,
    output wire               store,

    // The arithmetic.
    output reg                compute = 0,
    input  wire               takes_code,
    input  wire               computed,
    input  wire [2:0]         relation,
    input  wire               reply_full,

    // Placing a procedure.
    output wire               placing,
    output reg                in_body = 0,
    output wire               last,             // no instruction of the body follows this one
    input  wire               body_too_big      // a body of this request has too many bytes
);
    localparam [3:0] BRANCH = 5, EMIT = 6, STORE = 7, INC = 8, BREAK = 9, CONTINUE = 10, PLACE = 11, SEEK = 12;
    localparam [3:0] OK = 0, MALFORMED = 3, NO_CELL = 6, READ_ONLY = 7, OUT_OF_SCOPE = 8, OUT_OF_RANGE = 9, TOO_LONG = 10;

    reg [1:0] prefetch = 0;
    reg [3:0] lookup = 0;
    reg       at_op = 0, at_operand = 0, acting = 0;
    reg       skipping = 0;

    // These are kept inverted, since counting down takes a LUT a bit more than counting up.
    wire [3:0] size_n;
    wire [7:0] to_skip_n;
    wire [7:0] to_skip = ~to_skip_n;            // instructions after this one
    assign     size    = ~size_n;

    wire is_place  = op == PLACE;
    wire writes    = op == STORE || op == INC;
    wire has_count = op == BRANCH || is_place;
    wire active    = !checking && !skipping;
    wire names_cell = is_id && !is_place;

    // The ALU takes an active instruction's constant. Other operands are consumed here.
    wire constant     = active && !is_id;
    wire operand_read = at_operand && !constant && size == 0;
    assign at_operand_byte = at_operand && !constant && size != 0;

    wire parsing = at_size || at_count || at_operand_byte;
    assign next  = prefetch != 0 || at_op || parsing || takes_code;

    wire off_end   = at_op && (checking ? code_end : code[3:0] == 0);
    wire bad_size  = code[6:4] != 0 || code[3:0] > (code[7] ? 4'd2 : 4'd8);
    wire allowed   = op != 0 && (query ? op <= EMIT : run && op <= SEEK && op != EMIT);
    wire bad_instr = !allowed || !is_id && (writes || is_place) || in_body && is_place;
    wire malformed = checking && (code_end && (parsing || at_op && in_body) || at_size && bad_size || finishing && bad_instr);

    wire long_body = to_skip[7] || to_skip[6] && to_skip[5:0] != 0;  // more than 64 instructions

    reg [3:0] failure;
    always @* begin
        if (body_too_big && !condition) failure = TOO_LONG;
        else if (is_place) failure = !probe_placeable ? NO_CELL : long_body ? TOO_LONG : OK;
        else if (names_cell && !cell_exists) failure = NO_CELL;
        else if (writes && (condition || !cell_writable)) failure = READ_ONLY;
        else if (names_cell && out_of_scope) failure = OUT_OF_SCOPE;
        else if (names_cell && out_of_range) failure = OUT_OF_RANGE;
        else failure = op == EMIT && reply_full ? TOO_LONG : OK;
    end

    reg  checked = 0;                           // outcome is that of this instruction's checks
    wire checks   = active && (lookup[3] || at_operand && constant);
    wire passed   = checked && outcome == OK;
    wire ends     = active && (end_flag && !is_place || op == BREAK || op == CONTINUE);
    wire skips    = skipping || is_place || active && op == BRANCH && (when & relation) != 0;

    assign select  = lookup[2:1] != 0 && active;
    assign read    = lookup[3];
    assign store   = acting && writes;
    assign placing = acting && is_place;
    assign last    = to_skip == 0;

    always @(posedge clk) begin
        prefetch    <= {prefetch[0], start};
        at_op       <= prefetch[1] || finishing && !ends;
        at_size     <= at_op && !off_end;
        at_count    <= at_size && has_count;
        at_operand  <= at_size && !has_count || at_count || at_operand_byte;
        lookup[0]   <= operand_read && is_id || lookup[0] && active && !cell_ready;
        lookup[3:1] <= {lookup[2:1], lookup[0] && (cell_ready || !active)};
        checked     <= checks;
        compute     <= passed;
        acting      <= computed;
        finishing   <= acting || lookup[3] && !active || operand_read && !is_id;
        done        <= off_end || finishing && ends || checked && !passed || malformed;
        if (malformed || !rst_n) {at_op, at_size, at_count, at_operand} <= 0;
        if (!rst_n) {prefetch, lookup, checked, compute, acting, finishing, done} <= 0;

        if (done || !rst_n) outcome <= OK;
        else if (malformed) outcome <= MALFORMED;
        else if (checks) outcome <= failure;
        broke     <= finishing && active && op == BREAK;
        continued <= finishing && active && op == CONTINUE;
    end

    phd_counter #(.WIDTH(4), .SMALL_LUTS(SMALL_LUTS)) bytes (
        .clk(clk), .clear(1'b0), .enable(at_size || at_operand_byte), .load(at_size), .value(~code[3:0]), .count(size_n));
    phd_counter #(.WIDTH(8), .SMALL_LUTS(SMALL_LUTS)) instructions (
        .clk(clk), .clear(1'b0), .enable(at_count && !skipping || finishing), .load(at_count), .value(~code), .count(to_skip_n));

    wire [ID_BITS+7:0] longer_id = {id, code};
    always @(posedge clk) begin
        if (at_op) {when, end_flag, op} <= code;
        if (at_size) is_id <= code[7];

        if (at_size) {id_overflow, id} <= 0;
        else if (at_operand_byte) {id_overflow, id} <= {id_overflow || longer_id[ID_BITS +: 8] != 0, longer_id[ID_BITS-1:0]};

        if (start || finishing && last) {skipping, in_body} <= 0;
        else if (finishing) {skipping, in_body} <= {skips, in_body || is_place && !skipping};

        if (checking && prefetch[0]) parks <= 0;
        else if (checking && lookup[3] && !in_body && names_cell && cell_exists &&
                 (cell_local || writes && cell_writable && cell_variable)) parks <= 1;
    end
endmodule

`default_nettype wire
