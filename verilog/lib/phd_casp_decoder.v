`default_nettype none

// Widens the bytes of a request into instructions. A first, dry pass finds
// whether the program is well formed and whether it must park. A second issues
// the instructions one at a time, and stores those in the body of a place.
module phd_casp_decoder (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        request,        // a new one has come
    input  wire        start,
    input  wire        executing,
    input  wire        query,
    input  wire        run,
    output reg         done = 0,
    output reg         malformed = 0,  // with done
    output reg         parks = 0,

    output wire        next,
    input  wire [7:0]  code,
    input  wire        code_end,

    output reg  [3:0]  op = 0,
    output reg  [2:0]  when = 0,
    output reg         end_flag = 0,
    output reg         is_id = 0,
    output reg  [7:0]  n = 0,
    output reg  [63:0] arg = 0,
    input  wire        settable,       // arg is the ID of a variable that may be written
    input  wire        transient,      // or of a cell that means something only at a site

    output wire        emitted,        // the fields are whole: store them if in_body, else run them
    output reg         in_body = 0,
    output wire [5:0]  body_offset,
    output wire        body_last,
    input  wire        retired,
    input  wire        ended,          // with retired: so has the program
    input  wire        placing         // with retired: it was a place, and took effect
);
    localparam [3:0] BRANCH = 5, EMIT = 6, STORE = 7, INC = 8, PLACE = 11, SEEK = 12;

    reg       at_op = 0, at_size = 0, at_count = 0, at_arg = 0, whole = 0, issued = 0;
    reg       code_valid = 0;
    reg [3:0] left = 0;                // bytes of the operand
    reg [7:0] body_len = 0, body_done = 0;

    wire writes = op == STORE || op == INC;
    wire counts = op == BRANCH || op == PLACE;
    wire hungry = at_size || at_count || at_arg && left != 0;
    assign next = (at_op || hungry) && code_valid && !code_end;

    wire bad_size  = code[6:0] > (code[7] ? 7'd2 : 7'd8);
    wire allowed   = op != 0 && (query ? op <= EMIT : run && op <= SEEK && op != EMIT);
    wire bad_instr = !allowed || !is_id && (writes || op == PLACE) || in_body && op == PLACE;
    wire refuse    = code_end && (hungry || at_op && in_body) || at_size && next && bad_size || whole && bad_instr;

    wire runs      = executing && !in_body;
    wire open_body = executing ? issued && placing : whole && op == PLACE;
    wire [7:0] body_next = body_done + 1'b1;

    assign emitted     = whole && executing;
    assign body_offset = body_done[5:0];
    assign body_last   = body_next == body_len;

    always @(posedge clk) begin
        at_op    <= start || at_op && !next && !code_end || whole && !runs || issued && retired && !ended;
        at_size  <= next ? at_op : at_size;
        at_count <= next ? at_size && counts : at_count;
        at_arg   <= next ? at_size && !counts || at_count || at_arg : at_arg && left != 0;
        whole    <= at_arg && left == 0;
        issued   <= whole && runs || issued && !retired;
        if (!rst_n || refuse) {at_op, at_size, at_count, at_arg, whole, issued} <= 0;

        code_valid <= !next && !start;
        done       <= rst_n && (refuse || at_op && code_end || issued && retired && ended);
        malformed  <= refuse;
    end

    always @(posedge clk) begin
        if (at_op) {when, end_flag, op} <= code;
        if (at_size) is_id <= code[7];
        if (at_count) n <= code;
        if (at_size) left <= code[3:0];
        else if (at_arg && next) left <= left - 1'b1;
        if (at_size) arg <= 0;
        else if (at_arg && next) arg <= {arg[55:0], code};
    end

    always @(posedge clk) begin
        if (open_body) body_len <= n;
        if (start || whole && in_body && body_last) {in_body, body_done} <= 0;
        else if (open_body) in_body <= n != 0;
        else if (whole && in_body) body_done <= body_next;

        if (request) parks <= 0;
        else if (whole && !in_body && (writes && settable || is_id && op != PLACE && transient)) parks <= 1;
    end
endmodule

`default_nettype wire
