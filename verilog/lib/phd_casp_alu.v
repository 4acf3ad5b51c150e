`default_nettype none

// The registers and the arithmetic of the byte-serial CASP machine.
//
// Programs and replies hold numbers highest byte first, so the accumulator
// passes through one 8-bit adder in that order too. A carry then belongs to a
// byte that has already gone by. Carries are therefore saved, and further
// passes add them in until none is left:
//
//   00 FF FF + 1:   pass 1 gives 00 FF 00, pass 2 gives 00 00 00, pass 3 gives 01 00 00
//
// Only negate, sub and inc can need more than one pass.
//
// A rotating cell is a shift register of four bytes, which needs no multiplexer of
// its own width. It is shifted six times in a pass, because rotated and operand_byte
// are part of the loop. It comes back as it was or, if it is written, holds the sum.
module phd_casp_alu #(
    parameter [63:0] HASH = 64'd1,
    parameter SMALL_LUTS = 0,           // see phd_counter
    parameter INDEX_BITS = 4            // enough for the length of the longest array
) (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        clear,           // a program starts

    input  wire        compute,         // a pulse; the next seven stay as they are until computed
    input  wire [3:0]  op,
    input  wire        is_id,
    input  wire [3:0]  size,            // of a constant, in bytes
    input  wire [64:0] cell_value,
    input  wire        is_hash,         // the cell is phd_hash, and cell_value is 0
    input  wire        is_rotating,     // it rotates, and cell_value is 0
    input  wire        is_array,
    input  wire [7:0]  code,
    output reg         takes_code = 0,
    output wire        computed,
    output wire [2:0]  relation,        // after a branch: greater, equal, less

    input  wire [7:0]  rotate_out,      // the highest byte of a rotating cell
    output wire [7:0]  rotate_in,
    output wire        will_rotate,     // it is to shift in the next cycle
    output wire        will_exchange,   // the next cycle comes just before those shifts, or just after
    output wire        keeps_cell,      // in the next cycle it may be out of place, or its probe's flags out of date

    output reg  [63:0] acc = 0,
    output reg         negative = 0,    // its 65th bit
    input  wire        shift_acc,       // brings up its next byte
    output wire [INDEX_BITS-1:0] index,
    output reg         index_overflow = 0,  // it is negative, or has more than INDEX_BITS

    input  wire        recall,          // code is to join the reply
    output reg         append = 0,      // operand_byte joins the reply
    output reg  [7:0]  operand_byte = 0
);
    localparam [3:0] NEGATE = 2, INDEX = 3, SUB = 4, BRANCH = 5, EMIT = 6, STORE = 7, INC = 8, PLACE = 11, SEEK = 12;

    reg       fetching = 0;             // a byte of the operand is being chosen
    reg       adding = 0;               // and a cycle later, added
    reg       pass_ended = 0;
    reg       first_pass = 0, inverts = 0;
    reg [2:0] chosen = 0;               // how many bytes have been chosen in this pass
    reg [7:0] carries = 0;              // into the bytes to come, and out of those that have gone by
    reg       no_rotated = 1;           // rotate_out is not a byte of the operand
    reg [7:0] rotated = 0;              // such a byte, a cycle later; else 0
    reg       less = 0, greater = 0;

    wire [2:0] step = ~chosen;          // the byte that is being chosen

    wire subtracts  = op == NEGATE || op == SUB || op == BRANCH;
    wire no_operand = op == STORE || op == PLACE;
    wire no_sum     = no_operand || op == SEEK;
    wire keeps_acc  = op == SUB || op == BRANCH || no_sum;
    wire writes     = op == STORE || op == INC;
    wire sets_index = op == INDEX || op == SEEK;
    wire operand_negative = is_id && cell_value[64];

    wire [7:0] cell_byte = cell_value[{1'b0, step, 3'd0} +: 8] | {8{is_hash}} & HASH[{step, 3'd0} +: 8];

    wire [8:0] sum     = {1'b0, acc[63:56]} + {1'b0, operand_byte} + {8'd0, carries[7]};
    wire       carried = op != BRANCH && op != SEEK && carries[6:0] != 0;

    assign computed      = pass_ended && !carried;
    assign relation      = {greater, !greater && !less, less};
    assign rotate_in     = writes ? sum[7:0] : operand_byte ^ {8{subtracts}};
    assign will_rotate   = is_rotating && fetching && step[2:1] != 3 && (first_pass || writes);  // in steps 5 to 0
    assign will_exchange = fetching ? step == 6 : adding;
    assign keeps_cell    = is_rotating && (fetching || adding || pass_ended);

    always @(posedge clk) begin
        fetching   <= compute || pass_ended && carried || fetching && step != 0;
        adding     <= fetching;
        pass_ended <= adding && !fetching;
        chosen     <= chosen + {2'd0, fetching};

        // A constant's leading zeros are not in the program.
        if (compute) {first_pass, takes_code, inverts} <= {!no_operand, !is_id && size[3], subtracts};
        else if (step == 0) {first_pass, takes_code, inverts} <= 0;
        else if (first_pass && !is_id && step == size[2:0]) takes_code <= 1;

        operand_byte <= {8{inverts}} ^ ({8{takes_code || recall}} & code | {8{first_pass && is_id}} & cell_byte | rotated);
        no_rotated   <= !(will_rotate && first_pass && step[2:1] != 0);
        rotated      <= no_rotated ? 8'd0 : rotate_out;
        append       <= recall || fetching && op == EMIT;

        if (!rst_n) begin
            {fetching, adding, pass_ended, first_pass, takes_code, inverts, append} <= 0;
            chosen <= 0;
        end
    end

    // Subtraction adds the inverted operand and 1. A branch leaves the 1 out, so
    // that a byte carries if it is greater, and gives 255 if it is equal.
    always @(posedge clk) begin
        if (!rst_n) carries <= 0;
        else if (compute) carries <= {7'd0, op == NEGATE || op == SUB || op == INC};
        else if (adding || pass_ended) carries <= {carries[6:0], adding && sum[8]};

        if (compute) {less, greater} <= {negative && !operand_negative, operand_negative && !negative};
        else if (adding && !less && !greater) {less, greater} <= {!sum[8] && sum[7:0] != 8'hff, sum[8]};

        if (!rst_n || clear || compute && !keeps_acc || pass_ended && op == BRANCH) acc <= 0;
        else if (adding && op != SEEK || shift_acc) acc <= {acc[55:0], sum[7:0]};

        if (clear || pass_ended && op == BRANCH) negative <= 0;
        else if (compute && !no_sum) negative <= (negative && keeps_acc) ^ operand_negative ^ subtracts;
        else if (pass_ended && op != SEEK) negative <= negative ^ carries[7];
    end

    wire [INDEX_BITS+7:0] longer_index = {index, operand_byte};
    wire                  clears_index = clear || compute && sets_index;
    phd_counter #(.WIDTH(INDEX_BITS), .SMALL_LUTS(SMALL_LUTS)) indexes (
        .clk(clk), .clear(clears_index), .enable(adding && sets_index || pass_ended && op == EMIT && is_id && is_array),
        .load(adding), .value(longer_index[INDEX_BITS-1:0]), .count(index));

    always @(posedge clk)
        if (clears_index) index_overflow <= !clear && operand_negative;
        else if (adding && sets_index && longer_index[INDEX_BITS +: 8] != 0) index_overflow <= 1;
endmodule

`default_nettype wire
