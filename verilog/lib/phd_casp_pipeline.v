`default_nettype none

// Runs stored procedures at an instruction a cycle, in a program that has an
// extension point. The stages, whose signals begin with their letters, are:
//
//   D  the instruction comes from the procedure memory, and its cell is read
//   X  every operation passes through one adder
//   W  the instruction is checked, and takes effect
//
// An instruction with a slow cell stays in D for five cycles. A taken branch
// turns the instructions that it skips into bubbles as they pass X.
module phd_casp_pipeline #(
    parameter ID_BITS    = 5,
    parameter FAST_BITS  = 2,  // enough for the number of fast cells
    parameter PAGE_BITS  = 1,  // each procedure has a page of 64 words
    parameter INDEX_BITS = 4,  // enough for the length of the longest array
    parameter CLEAR_BITS = 2   // after reset, index sweeps this many bits while clearing
) (
    input  wire                  clk,
    input  wire                  rst_n,

    // The procedure memory; see phd_casp_loader.
    input  wire                  load,
    input  wire [PAGE_BITS-1:0]  page,            // that is being loaded or run
    input  wire [5:0]            load_offset,
    input  wire [FAST_BITS+89:0] load_word,

    input  wire                  launch,
    input  wire [PAGE_BITS-1:0]  launch_page,
    input  wire                  running,
    output wire                  leaving,         // the end is in X, and the program need not wait for it
    output wire                  finished,
    output wire                  broke,
    output wire [3:0]            failure,

    // The cells.
    output wire [FAST_BITS-1:0]  read_fast,       // the number of the fast cell that D reads, or 0
    output reg  [ID_BITS-1:0]    id = 0,          // follows D's by a cycle, even while D waits
    output wire                  select,          // follows a slow instruction in D by two cycles
    output wire                  read_slow,
    input  wire                  cell_ready,
    input  wire [64:0]           x_cell_value,    // a cycle after read_fast or read_slow; else 0
    input  wire                  w_out_of_scope,  // these two are a cycle after id
    input  wire                  w_out_of_range,
    output reg  [INDEX_BITS-1:0] index = 0,
    output reg                   index_overflow = 0,
    output wire                  store,
    output wire [63:0]           data,
    input  wire                  zero_data,
    output reg                   clearing = 0     // the scratch arrays are to take data at index
);
    localparam [3:0] INDEX = 3, BRANCH = 5, STORE = 7, INC = 8, BREAK = 9, SEEK = 12;
    localparam [3:0] OK = 0, NO_CELL = 6, READ_ONLY = 7, OUT_OF_SCOPE = 8, OUT_OF_RANGE = 9;

    // D.
    wire        d_last;
    wire        d_harmless;   // it cannot fail or stop the program, and touches no variable
    wire        d_private, d_slow, d_reads, d_no_cell, d_read_only, d_subtracts, d_loads, d_end, d_is_id;
    wire [3:0]  d_op;
    wire [2:0]  d_when;
    wire [7:0]  d_count;
    wire [63:0] d_arg;

    reg       d_valid = 0;
    reg [3:0] d_age = 0;      // the cycles that it has waited, in unary; four let an index be set and an array be read
    reg [1:0] was_slow = 0;
    reg [5:0] pc = 0;
    wire      issue = d_valid && (!d_slow || d_age[3]);

    assign read_slow = d_valid && d_reads && d_slow;
    assign select    = was_slow[1];

    phd_block_ram #(.WIDTH(FAST_BITS + 90), .ADDRESS_BITS(PAGE_BITS + 6)) procedures (
        .clk(clk), .write(load), .write_address({page, load_offset}), .write_data(load_word),
        .read(!running || issue), .read_address(running ? {page, pc} : {launch_page, 6'd0}),
        .read_data({read_fast, d_last, d_harmless, d_private, d_slow, d_reads, d_no_cell, d_read_only, d_subtracts, d_loads,
                    d_op, d_when, d_end, d_is_id, d_count, d_arg})
    );

    always @(posedge clk) begin
        d_valid  <= rst_n && (launch || d_valid && !finished && !(issue && d_last));
        d_age    <= issue || !d_valid || !cell_ready ? 4'd0 : {d_age[2:0], 1'b1};
        was_slow <= finished ? 2'b00 : {was_slow[0], d_valid && d_slow};
        if (!running) pc <= 1;
        else if (issue) pc <= pc + 1'b1;
    end

    reg        x_present = 0, x_invert = 0, x_carry = 0, x_last = 0, x_harmless = 0, x_private = 0;
    reg        x_no_cell = 0, x_read_only = 0, x_end = 0, x_is_id = 0;
    reg [3:0]  x_op = 0;
    reg [2:0]  x_when = 0;
    reg [7:0]  x_count = 0;
    reg [63:0] x_constant = 0;

    reg                w_present = 0, w_live = 0, w_last = 0, w_private = 0, w_end = 0, w_is_id = 0;
    reg                w_branch = 0, w_writes = 0, w_breaks = 0, w_indexes = 0, w_no_cell = 0, w_read_only = 0;
    reg [2:0]          w_when = 0;
    reg [65:0]         w_sum = 0;
    reg [INDEX_BITS:0] w_index = 0;
    wire               w_ends;

    reg [64:0] acc = 0;
    reg        was_taken = 0;
    reg [7:0]  to_skip = 0;

    // X. An operation that loads acc clears it on its way in, and then adds.
    wire [64:0] operand = x_cell_value | {1'b0, x_constant};

    // One carry chain of 66 bits would be too slow, so the upper half is summed both
    // with and without a carry. Subtracting the inverse adds one more. Gates choose
    // between the two, since synthesis would turn a multiplexer back into one adder.
    wire [65:0] addend   = {operand[64], operand} ^ {66{x_invert}};
    wire [33:0] acc_high = {acc[64], acc[64:32]};
    wire [32:0] low      = {1'b0, acc[31:0]} + {1'b0, addend[31:0]} + {32'd0, x_carry};
    wire [33:0] high     = acc_high + addend[65:32];
    wire [33:0] carried  = acc_high - ~addend[65:32];
    wire [65:0] sum      = {{34{low[32]}} & carried | {34{!low[32]}} & high, low[31:0]};

    wire taken     = !w_branch ? was_taken : w_sum[65] ? w_when[0] : w_sum[64:0] == 0 ? w_when[1] : w_when[2];
    wire x_skipped = taken && to_skip != 0;
    wire x_live    = x_present && !x_skipped && !w_ends;
    wire x_branch  = x_op == BRANCH;

    always @(posedge clk) begin
        x_present  <= rst_n && issue && !finished;
        x_invert   <= issue && d_subtracts;
        x_carry    <= issue && (d_subtracts || d_op == INC);
        x_constant <= d_valid && !d_is_id ? d_arg : 64'd0;
        {x_last, x_harmless, x_private, x_no_cell, x_read_only, x_end, x_is_id, x_op, x_when, x_count, id} <=
            {d_last, d_harmless, d_private, d_no_cell, d_read_only, d_end, d_is_id, d_op, d_when, d_count, d_arg[ID_BITS-1:0]};

        if (!running || d_valid && d_loads || x_present && (x_branch || x_skipped)) acc <= 0;
        else if (x_present && x_op != SEEK) acc <= sum[64:0];

        was_taken <= running && taken;
        if (x_live && x_branch) to_skip <= x_count;
        else if (x_present && to_skip != 0) to_skip <= to_skip - 1'b1;
    end

    // W.
    wire out_of_scope = w_is_id && w_out_of_scope;
    wire out_of_range = w_is_id && w_out_of_range;
    wire failed       = w_live && (w_no_cell || w_read_only || out_of_scope || out_of_range);

    assign failure  = !failed ? OK : w_no_cell ? NO_CELL : w_read_only ? READ_ONLY : out_of_scope ? OUT_OF_SCOPE : OUT_OF_RANGE;
    assign data     = w_sum[63:0];
    assign store    = w_live && !failed && w_writes;
    assign broke    = w_live && !failed && w_breaks;
    assign w_ends   = failed || w_live && w_end || w_present && w_last;
    assign leaving  = running && x_live && x_harmless && (x_end || x_last) && (!w_writes || w_private);
    assign finished = w_ends || leaving;

    always @(posedge clk) begin
        w_present <= rst_n && x_present && !w_ends;
        w_live    <= rst_n && x_live;
        w_branch  <= x_live && x_branch;
        w_writes  <= x_present && (x_op == STORE || x_op == INC);
        w_breaks  <= x_op == BREAK;
        w_indexes <= x_op == INDEX || x_op == SEEK;
        {w_end, w_last} <= leaving ? 2'b00 : {x_end, x_last};
        {w_private, w_no_cell, w_read_only, w_when, w_is_id} <= {x_private, x_no_cell, x_read_only, x_when, x_is_id};
        w_index <= {operand[64:INDEX_BITS] != 0, operand[INDEX_BITS-1:0]};
        w_sum   <= !rst_n || clearing || zero_data ? 66'd0 : sum;
    end

    localparam [INDEX_BITS-1:0] SWEPT = {INDEX_BITS{1'b1}} >> (INDEX_BITS - CLEAR_BITS);

    always @(posedge clk) begin
        clearing <= CLEAR_BITS > 0 && (!rst_n || clearing && (index & SWEPT) != SWEPT);
        if (!rst_n || !running && !clearing) {index_overflow, index} <= 0;
        else if (w_live && w_indexes) {index_overflow, index} <= w_index;
        else if (clearing) index <= index + 1'b1;
    end
endmodule

`default_nettype wire
