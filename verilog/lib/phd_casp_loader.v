`default_nettype none

// Widens the instructions in the body of a place into words for the CASP
// pipeline, as phd_casp_sequencer parses them.
//
// Whatever can be known of an instruction without running it is worked out
// here, which keeps that logic off the procedure memory's slow output.
module phd_casp_loader #(
    parameter ID_BITS   = 5,
    parameter FAST_BITS = 2
) (
    input  wire        clk,

    input  wire        placing,          // a body begins
    input  wire        probe_extends,    // with placing: it is no condition, and may write
    input  wire [7:0]  code,
    input  wire        at_size,
    input  wire        at_count,
    input  wire        at_operand_byte,
    input  wire        load,             // word is whole

    input  wire [3:0]  op,
    input  wire [2:0]  when,
    input  wire        end_flag,
    input  wire        is_id,
    input  wire        last,
    input  wire        cell_exists,
    input  wire        cell_writable,
    input  wire [FAST_BITS-1:0] cell_fast,  // its number among the cells that are read in one cycle, or 0
    input  wire        cell_private,     // neither the program nor a built-in probe sees it change

    output reg  [5:0]  offset = 0,
    output wire [FAST_BITS+89:0] word    // phd_casp_pipeline names the fields
);
    localparam [3:0] NEGATE = 2, SUB = 4, BRANCH = 5, STORE = 7, INC = 8, BREAK = 9, CONTINUE = 10, SEEK = 12;

    reg [7:0]         count = 0;
    reg [63:0]        arg = 0;
    reg               may_write = 0;
    reg [ID_BITS-1:0] id1 = 0, id2 = 0;  // of the two instructions before
    reg               wrote1 = 0, wrote2 = 0;

    wire [ID_BITS-1:0] id = arg[ID_BITS-1:0];
    wire writes = op == STORE || op == INC;

    always @(posedge clk) begin
        if (at_count) count <= code;
        if (at_size) arg <= 0;
        else if (at_operand_byte) arg <= {arg[55:0], code};

        if (load) {id2, id1} <= {id1, id};
        if (placing) {may_write, offset, wrote2, wrote1} <= {probe_extends, 8'd0};
        else if (load) {offset, wrote2, wrote1} <= {offset + 1'b1, wrote1, writes};
    end

    // A write takes effect two instructions later, so a read that follows closer is slow.
    wire hazard    = wrote1 && id1 == id || wrote2 && id2 == id;
    wire fast      = cell_exists && cell_fast != 0;
    wire slow      = is_id && !(op == STORE ? cell_private : fast && !hazard);
    wire reads     = is_id && op != STORE;
    wire no_cell   = is_id && !cell_exists;
    wire read_only = writes && (!cell_writable || !may_write);
    wire harmless  = (!is_id || fast && cell_private) && !read_only && op != BREAK;
    wire subtracts = op == NEGATE || op == SUB || op == BRANCH;
    wire loads     = op != SUB && op != BRANCH && op != STORE && op != SEEK;
    wire ends      = end_flag || op == BREAK || op == CONTINUE;

    assign word = {{FAST_BITS{reads && fast}} & cell_fast, last, harmless, cell_private, slow, reads, no_cell, read_only,
                   subtracts, loads, op, when, ends, is_id, count, arg};
endmodule

`default_nettype wire
