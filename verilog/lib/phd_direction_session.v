`default_nettype none

// Takes a request through the protocol's checks, in their order, has it run,
// and remembers each slot's latest run so that a repeat is only answered.
//
//   request -> check the program -> look up the slot -> wait -> execute -> commit -> finish -> answer
module phd_direction_session (
    input  wire        clk,
    input  wire        rst_n,

    input  wire        request,
    input  wire        bad_version,
    input  wire        wrong_hash,
    input  wire        bad_header,
    input  wire        attach,
    input  wire        query,
    input  wire        run,
    input  wire [4:0]  slot,
    input  wire [31:0] seq,

    output wire        decode,          // starts a pass over the program: dry, unless executing follows
    input  wire        decoded,         // the pass has ended
    input  wire        malformed,
    input  wire        available,       // the memories are ready after reset
    input  wire        parks,
    output wire        want,
    input  wire        granted,
    output reg         executing = 0,
    input  wire [3:0]  failure,         // for one cycle, the status of an instruction
    input  wire        result_negative,

    output wire        value_we,
    output wire        value_add,
    output wire        value_drop,
    output wire        slot_we,
    output reg  [4:0]  new_slot = 0,
    output reg         finish = 0,
    output reg         answer = 0,
    output reg  [3:0]  status = 0,
    output reg         negative = 0
);
    localparam [3:0] OK = 0, BAD_VERSION = 1, WRONG_HASH = 2, MALFORMED = 3, STALE = 4, BUSY = 5;

    reg        accepted = 0, waiting = 0, commit = 0;
    reg [3:0]  lookup = 0;
    reg [12:0] patience = 0;

    // One comparator serves twice: with lookup[2], match says that seq is the
    // slot's, and with lookup[3] that it is the next.
    (* ram_style = "block" *) reg [36:0] slots [0:31];
    reg [31:0] stored_seq = 0, expected = 0;
    reg [10:0] alike = 0;              // three bits each, which is what a LUT compares
    reg [3:0]  stored_status = 0;
    reg        stored_negative = 0, match = 0;

    wire refused  = request && (bad_version || wrong_hash || bad_header);
    wire checked  = decoded && !executing && !malformed;
    wire repeated = lookup[2] && match;
    wire stale    = lookup[3] && !match;
    wire start    = waiting && granted;
    wire give_up  = waiting && !granted && patience[12];

    wire signed_result = run && status == OK && result_negative;

    assign decode     = accepted || start;
    assign want       = waiting && available || executing;
    assign slot_we    = lookup[0] && attach;
    assign value_we   = commit && !query;
    assign value_add  = finish && run;
    assign value_drop = finish && status != OK;

    always @(posedge clk) begin
        accepted  <= request && !refused;
        lookup    <= {lookup[2] && !match, lookup[1], lookup[0] && run, checked};
        waiting   <= lookup[0] && !run || lookup[3] && match || waiting && !granted && !give_up;
        executing <= start || executing && !decoded;
        commit    <= executing && decoded || give_up;
        finish    <= refused || decoded && malformed || repeated || stale || commit;
        answer    <= finish;
        if (slot_we) new_slot <= new_slot + 1'b1;
        if (!rst_n) {accepted, lookup, waiting, executing, commit, finish, answer} <= 0;

        if (!want || !parks) patience <= 0;
        else patience <= patience + 1'b1;
    end

    always @(posedge clk) begin
        if (answer || !rst_n) status <= OK;
        else status <= status | failure & {4{executing}} | stored_status & {4{repeated}} |
            (refused ? (bad_version ? BAD_VERSION : wrong_hash ? WRONG_HASH : MALFORMED) : OK) |
            (decoded && malformed ? MALFORMED : OK) | (stale ? STALE : OK) | (give_up ? BUSY : OK);
        if (request) negative <= 0;
        else if (commit || repeated) negative <= commit ? signed_result : stored_negative;
    end

    wire [32:0] difference = {1'b0, expected ^ seq};
    integer i;
    always @(posedge clk) begin
        if (value_we) slots[slot] <= {signed_result, status, seq};
        else {stored_negative, stored_status, stored_seq} <= slots[slot];
        expected <= stored_seq + {31'd0, lookup[0]};
        for (i = 0; i < 11; i = i + 1) alike[i] <= difference[3 * i +: 3] == 0;
        match    <= &alike;
    end

    initial for (i = 0; i < 32; i = i + 1) slots[i] = 0;
endmodule

`default_nettype wire
