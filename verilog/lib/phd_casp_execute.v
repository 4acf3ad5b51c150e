`default_nettype none

// The last two stages of the CASP pipeline. X passes every operation through one
// adder; W checks the instruction and makes it take effect. A taken branch turns
// the instructions that it skips into bubbles as they pass X.
module phd_casp_execute #(
    parameter CELL_BITS  = 5,
    parameter INDEX_BITS = 4,  // enough for the length of the longest array
    parameter CLEAR_BITS = 2,  // after reset, index sweeps this many bits while clearing
    parameter EXTEND     = 1
) (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        running,        // a procedure
    input  wire        executing,      // a request
    output reg         clearing = 0,

    input  wire        fire,
    input  wire        d_last,
    input  wire        d_calm,
    input  wire        d_private,
    input  wire        d_no_cell,
    input  wire        d_read_only,
    input  wire        d_too_long,
    input  wire [3:0]  d_op,
    input  wire [2:0]  d_when,
    input  wire        d_end,
    input  wire        d_id,
    input  wire [7:0]  d_n,
    input  wire [63:0] d_arg,

    input  wire [64:0] x_operand,      // the cell that was read, else 0

    output reg  [CELL_BITS-1:0]  w_cell = 0, // follows d_arg by two cycles, even without fire
    output reg  [INDEX_BITS-1:0] index = 0,
    input  wire        w_dead,         // it is a local that is not in scope
    input  wire        w_array,
    input  wire        w_inside,       // index is below the length of that array
    input  wire        reply_full,
    output wire [64:0] result,         // of the instruction in W; acc when the pipeline is empty
    output wire        store,
    output wire        emit,
    output wire        placing,
    output wire        broke,
    output wire        continued,
    output wire [3:0]  failure,
    output reg         retired = 0,
    output wire        ended,
    output wire        leaving,        // the procedure's end is in X, and the program may go on
    output wire        flush
);
    localparam [3:0] NEGATE = 2, INDEX = 3, SUB = 4, BRANCH = 5, EMIT = 6, STORE = 7, INC = 8,
                     BREAK = 9, CONTINUE = 10, PLACE = 11, SEEK = 12;
    localparam [3:0] OK = 0, NO_CELL = 6, READ_ONLY = 7, OUT_OF_SCOPE = 8, OUT_OF_RANGE = 9, TOO_LONG = 10;

    reg                 x_present = 0, x_invert = 0, x_carry = 0, x_last = 0, x_calm = 0, x_private = 0;
    reg                 x_no_cell = 0, x_read_only = 0, x_too_long = 0, x_end = 0, x_id = 0;
    reg [3:0]           x_op = 0;
    reg [2:0]           x_when = 0;
    reg [7:0]           x_n = 0;
    reg [CELL_BITS-1:0] x_cell = 0;
    reg [63:0]          x_const = 0;

    reg                 w_live = 0, w_last = 0, w_private = 0, w_end = 0, w_id = 0, w_branch = 0, w_writes = 0;
    reg                 w_no_cell = 0, w_read_only = 0, w_too_long = 0;
    reg [3:0]           w_op = 0;
    reg [2:0]           w_when = 0;
    reg [65:0]          w_sum = 0;
    reg [INDEX_BITS:0]  w_index = 0;

    reg [64:0] acc = 0;
    reg        index_far = 0;          // index has lost bits
    reg        was_taken = 0;
    reg [7:0]  to_skip = 0, skipped = 0;

    wire idle = !running && !executing;
    wire w_done;

    // X. An operation that loads acc clears it on its way in, and then adds.
    wire        d_subtracts = d_op == NEGATE || d_op == SUB || d_op == BRANCH;
    wire        d_loads     = d_op != SUB && d_op != BRANCH && d_op != STORE && d_op != PLACE && d_op != SEEK;
    wire [64:0] operand     = x_operand | {1'b0, x_const};

    // Written as a subtraction, synthesis feeds the carry chain from acc, and needs one LUT a bit.
    // The bit below the sum borrows unless x_carry is set.
    wire [66:0] total  = {acc[64], acc, x_carry} - {{operand[64], operand} ^ {66{!x_invert}}, 1'b1};
    wire [65:0] sum    = total[66:1];
    wire        unused = total[0];

    wire zero      = w_sum[64:0] == 0;
    wire taken     = !w_branch ? was_taken : w_sum[65] ? w_when[0] : zero ? w_when[1] : w_when[2];
    wire in_shadow = skipped != to_skip;
    wire x_skipped = taken && in_shadow;
    wire x_live    = x_present && !x_skipped && !w_done;
    wire x_branch  = x_op == BRANCH;

    always @(posedge clk) begin
        x_present <= rst_n && fire && !flush;
        x_invert  <= fire && d_subtracts;
        x_carry   <= fire && (d_subtracts || d_op == INC);
        x_const   <= fire && !d_id ? d_arg : 64'd0;
        x_end     <= d_end && d_op != PLACE || d_op == BREAK || d_op == CONTINUE;
        {x_last, x_calm, x_private, x_no_cell, x_read_only, x_too_long, x_op, x_when, x_n, x_cell} <=
            {d_last, d_calm, d_private, d_no_cell, d_read_only, d_too_long, d_op, d_when, d_n, d_arg[CELL_BITS-1:0]};
        x_id      <= d_id && d_op != PLACE;

        if (idle || fire && d_loads || x_present && (x_branch || x_skipped)) acc <= 0;
        else if (x_present && x_op != SEEK) acc <= sum[64:0];

        was_taken <= !idle && taken;
        if (x_live && x_branch) {to_skip, skipped} <= {x_n, 8'd0};
        else if (x_present && in_shadow) skipped <= skipped + 1'b1;
    end

    // W.
    wire out_of_scope = w_id && w_dead;
    wire out_of_range = w_id && w_array && (index_far || !w_inside);
    wire too_long     = w_too_long || w_op == EMIT && reply_full;
    wire failed       = w_live && (w_no_cell || w_read_only || out_of_scope || out_of_range || too_long);
    wire commits      = w_live && !failed;

    assign failure   = !failed ? OK : w_no_cell ? NO_CELL : w_read_only ? READ_ONLY :
                       out_of_scope ? OUT_OF_SCOPE : out_of_range ? OUT_OF_RANGE : TOO_LONG;
    assign result    = w_sum[64:0];
    assign store     = commits && w_writes;
    assign emit      = commits && w_op == EMIT;
    assign placing   = commits && w_op == PLACE;
    assign broke     = commits && w_op == BREAK;
    assign continued = commits && w_op == CONTINUE;
    assign ended     = failed || w_live && w_end;
    assign w_done    = ended || retired && w_last;
    assign leaving   = EXTEND != 0 && running && x_live && x_calm && (x_end || x_last) && (!w_writes || w_private);
    assign flush     = w_done || leaving;

    always @(posedge clk) begin
        retired  <= rst_n && x_present && !w_done;
        w_live   <= rst_n && x_live;
        w_branch <= x_live && x_branch;
        w_writes <= x_present && (x_op == STORE || x_op == INC);
        {w_end, w_last} <= leaving ? 2'b00 : {x_end, x_last};
        {w_private, w_no_cell, w_read_only, w_too_long, w_op, w_when, w_id, w_cell} <=
            {x_private, x_no_cell, x_read_only, x_too_long, x_op, x_when, x_id, x_cell};
        w_index <= {operand[64:INDEX_BITS] != 0, operand[INDEX_BITS-1:0]};
        w_sum <= !rst_n || clearing ? 66'd0 : sum;
    end

    localparam [INDEX_BITS-1:0] SWEPT = {INDEX_BITS{1'b1}} >> (INDEX_BITS - CLEAR_BITS);

    always @(posedge clk) begin
        clearing <= CLEAR_BITS > 0 && (!rst_n || clearing && (index & SWEPT) != SWEPT);
        if (!rst_n || idle && !clearing) {index_far, index} <= 0;
        else if (w_live && (w_op == INDEX || w_op == SEEK)) {index_far, index} <= w_index;
        else if (clearing || emit && w_id && w_array) index <= index + 1'b1;
    end
endmodule

`default_nettype wire
