`default_nettype none

// The procedure memory and the first stage of the CASP pipeline.
//
// Whatever can be known of an instruction without running it is worked out as
// it is stored, which keeps that logic off the memory's slow output. Each probe
// has a slot of 64 words. A request's instructions pass through a spare slot,
// which costs less than a wide multiplexer would.
module phd_casp_fetch #(
    parameter CELL_BITS  = 5,
    parameter SLOT_BITS  = 1,  // 0: there is no procedure memory
    parameter SPARE_SLOT = 1,
    parameter EXTEND     = 1   // some procedures are worth running at full speed
) (
    input  wire        clk,
    input  wire        rst_n,

    input  wire [3:0]  op,
    input  wire [2:0]  when,
    input  wire        end_flag,
    input  wire        is_id,
    input  wire [7:0]  n,
    input  wire [63:0] arg,
    input  wire        cell_exists,    // these say what arg names
    input  wire        cell_writable,
    input  wire        cell_fast,      // it is read in one cycle
    input  wire        cell_private,   // neither the program nor a built-in probe sees it change
    input  wire        probe_placeable,
    input  wire        probe_extends,
    input  wire        emitted,
    input  wire        in_body,
    input  wire [5:0]  body_offset,
    input  wire        body_last,

    input  wire        cell_ready,     // the core's arrays have caught up with the index
    input  wire        granted,        // a request has the machine
    input  wire        running,        // a procedure has
    input  wire        launch,
    input  wire [(SLOT_BITS > 0 ? SLOT_BITS : 1)-1:0] launch_slot,
    input  wire        flush,

    output wire        fire,           // the instruction below moves on to execution
    output wire        read_fast,      // the fast cell d_arg is its operand
    output wire        read_slow,      // the slow cell that has been selected for some cycles is
    output wire        d_last,
    output wire        d_calm,         // it cannot fail or stop, and needs no held program
    output wire        d_private,
    output wire        d_no_cell,
    output wire        d_read_only,
    output wire        d_too_long,
    output wire [3:0]  d_op,
    output wire [2:0]  d_when,
    output wire        d_end,
    output wire        d_id,
    output wire [7:0]  d_n,
    output wire [63:0] d_arg
);
    localparam [3:0] STORE = 7, INC = 8, BREAK = 9, PLACE = 11;
    localparam WORD = 89;

    wire place   = op == PLACE;
    wire writes  = op == STORE || op == INC;
    wire is_cell = is_id && !place;

    // A write takes two instructions to land, so a read that follows closer is slow.
    reg [CELL_BITS-1:0] cell1 = 0, cell2 = 0;
    reg                 wrote1 = 0, wrote2 = 0, body_extends = 0;
    always @(posedge clk) begin
        if (emitted) {cell2, wrote2, cell1, wrote1} <= {cell1, wrote1, arg[CELL_BITS-1:0], writes};
        if (!in_body) wrote1 <= 0;
        if (emitted && !in_body) body_extends <= probe_extends;
    end
    wire hazard = wrote1 && cell1 == arg[CELL_BITS-1:0] || wrote2 && cell2 == arg[CELL_BITS-1:0];

    wire no_cell   = place ? !probe_placeable : is_id && !cell_exists;
    wire read_only = writes && (!cell_writable || in_body && !body_extends);
    wire too_long  = place && n > 8'd64;
    wire fast      = cell_exists && cell_fast;
    wire slow      = is_cell && !(EXTEND != 0 && (op == STORE ? cell_private : fast && !hazard));
    wire calm      = (!is_id || fast && cell_private) && !read_only && op != BREAK;

    wire [WORD-1:0] word = {!in_body || body_last, calm, cell_private, slow, is_cell && op != STORE,
                            no_cell, read_only, too_long, op, when, end_flag, is_id, n, arg};
    wire [WORD-1:0] fetched;
    wire d_slow, d_reads;
    assign {d_last, d_calm, d_private, d_slow, d_reads,
            d_no_cell, d_read_only, d_too_long, d_op, d_when, d_end, d_id, d_n, d_arg} = fetched;

    // A slow cell takes the time for an index to land and an array to be read.
    reg       valid = 0;
    reg [3:0] age = 0;
    wire      first;
    assign fire      = valid && (!d_slow || age[3]);
    assign read_fast = valid && d_reads;
    assign read_slow = valid && d_reads && d_slow;

    always @(posedge clk) begin
        valid <= rst_n && (first || valid && !flush && !(fire && d_last));
        age   <= fire || !valid || !cell_ready ? 4'd0 : {age[2:0], 1'b1};
    end

    generate
        if (SLOT_BITS == 0) begin : direct
            assign fetched = word;
            assign first   = emitted;
            wire unused = &{1'b0, body_offset, granted, running, launch, launch_slot};
        end else begin : stored
            localparam [SLOT_BITS-1:0] SPARE = SPARE_SLOT[SLOT_BITS-1:0];
            reg [SLOT_BITS-1:0] body_slot = 0, running_slot = 0;
            reg [5:0]           pc = 0;
            reg                 staged = 0;
            wire [SLOT_BITS-1:0] read_slot = granted ? SPARE : running ? running_slot : launch_slot;

            assign first = staged || launch;

            always @(posedge clk) begin
                staged <= rst_n && emitted && !in_body;
                if (emitted && !in_body) body_slot <= arg[SLOT_BITS-1:0];

                if (!running) running_slot <= launch_slot;
                if (!rst_n || flush && running) pc <= 0;
                else if (launch || fire && running) pc <= pc + 1'b1;
            end

            phd_block_ram #(.WIDTH(WORD), .ADDRESS_BITS(SLOT_BITS + 6)) procedures (
                .clk(clk),
                .write(emitted), .write_address({in_body ? body_slot : SPARE, body_offset}), .write_data(word),
                .read(first || fire), .read_address({read_slot, pc}), .read_data(fetched)
            );
        end
    endgenerate
endmodule

`default_nettype wire
