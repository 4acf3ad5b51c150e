`default_nettype none

// Takes a request through the protocol's checks, in their order, and has it
// run. Each slot has a record of its latest run, from which a repeat is answered.
//
//   attach   reserving, checking, writing
//   query    reserving, checking, waiting, executing
//   run      reserving, checking, reading, waiting, executing, writing, reading
//
// Reading a record copies its value to the reply and compares its sequence
// number with the request's. A run that has just been recorded is therefore
// answered exactly as its repeats will be.
module phd_direction_session (
    input  wire       clk,
    input  wire       rst_n,

    // The request; see phd_direction_port.
    input  wire       request,
    input  wire       bad_version,
    input  wire       wrong_hash,
    input  wire       bad_header,
    input  wire       attach,
    input  wire       query,
    input  wire       run,
    output wire       take_slot,
    output wire       keep_request,
    output wire       seek_header,
    input  wire [7:0] header_byte,     // while reading, byte 0 is here at step 6
    output wire       drop_values,
    output reg        answer = 0,
    output reg  [3:0] status = 0,
    output reg        negative = 0,

    // The CASP machine, which stored procedures also use.
    output wire       reserved,        // no procedure may start
    input  wire       running,         // one is running
    output wire       start,
    output reg        checking = 0,    // this pass over the program only checks it
    output reg        executing = 0,
    input  wire       done,
    input  wire [3:0] outcome,         // with done, the status of the pass
    input  wire       acc_negative,
    input  wire [7:0] acc_byte,        // the highest
    output wire       shift_acc,

    // The program under direction.
    input  wire       available,       // its memories and the probes' are ready after reset
    input  wire       parks,
    output wire       want,
    input  wire       granted,
    output reg        tick = 0,        // lengthens the empty reply, which times the wait
    input  wire       reply_full,

    // The slot's record.
    output reg        reading = 0,
    output reg        writing = 0,
    input  wire [3:0] step,            // the byte of the record; it counts from 0 while either is high
    input  wire [7:0] code,            // reading, the record's byte of two steps before; writing, the header's
    output wire       passes_code,     // that is what is written
    output wire [7:0] write_data,      // or else this, which is otherwise 0
    output wire       recall           // code is a byte of the reply's value
);
    localparam [3:0] OK = 0, BAD_VERSION = 1, WRONG_HASH = 2, MALFORMED = 3, STALE = 4, BUSY = 5;

    // A record has the value in bytes 0 to 7, then the sequence number, then the status and the sign.
    localparam [3:0] SEQ = 8, STATUS = 12, LAST = 15, READ_LATENCY = 2;

    // The port reads the header from this step on, which brings its sequence number in time for the record's.
    localparam [3:0] HEADER_WHEN_WRITING = 2, HEADER_WHEN_READING = 4;

    reg       reserving = 0, waiting = 0;
    reg       unanswered = 0;          // a reset clears this, and no reply is sent
    reg [1:0] waited = 0;              // the cycles since the last tick
    reg       same = 0;                // the request's number is the slot's, in the bytes read so far
    reg       follows = 0;             // it is the slot's plus 1, in the bytes read so far

    wire refused   = bad_version || wrong_hash || bad_header;
    wire free      = reserving && !running;
    wire gave_up   = status[0];        // while reserving, the status is OK or BUSY
    wire checked   = checking && done && outcome == OK;
    wire timed_out = waiting && !granted && reply_full;
    wire read      = reading && step == LAST;
    wire written   = writing && step == LAST;
    wire reads_seq = reading && step >= SEQ + READ_LATENCY && step < STATUS + READ_LATENCY;

    assign reserved     = reserving || checking || reading || executing || writing || answer;
    assign start        = free && !gave_up || waiting && granted;
    assign want         = waiting && available || executing;
    assign take_slot    = checked && attach;
    assign keep_request = writing && step >= SEQ;
    assign seek_header  = reading && step < HEADER_WHEN_READING || writing && step < HEADER_WHEN_WRITING || written;
    assign drop_values  = checking && done || read && follows || waiting && granted || answer && status != OK;
    assign shift_acc    = writing && step < SEQ;
    assign passes_code  = keep_request && step < STATUS;
    assign write_data   = {8{shift_acc}} & acc_byte | {8{writing && step >= STATUS}} & {negative, 3'd0, status};
    assign recall       = reading && step >= READ_LATENCY && step < SEQ + READ_LATENCY;

    always @(posedge clk) begin
        reserving <= request && !refused || timed_out && run || reserving && running;
        checking  <= free && !gave_up || checking && !done;
        reading   <= checked && run || written && run && unanswered || reading && !read;
        waiting   <= checked && query || read && follows || waiting && !granted && !timed_out;
        executing <= waiting && granted || executing && !done;
        writing   <= take_slot || free && gave_up || executing && done && run || writing && !written;
        answer    <= request && refused || checking && done && outcome != OK || read && !follows ||
                     query && (timed_out || executing && done) || written && attach && unanswered;
        if (request) unanswered <= 1;

        // A reset must not leave half a sequence number in a record.
        if (!rst_n) begin
            {reserving, checking, reading, waiting, executing, answer, unanswered} <= 0;
            writing <= keep_request && !written;
        end

        // A request that must park waits for 1,024 ticks of 4 cycles. Time that a
        // procedure takes does not count, since the program is then about to park.
        {tick, waited} <= {1'b0, waited} + {2'd0, rst_n && waiting && !granted && available && parks && !running};
    end

    always @(posedge clk) begin
        if (request) {negative, status} <= {1'b0, bad_version ? BAD_VERSION : wrong_hash ? WRONG_HASH : bad_header ? MALFORMED : OK};
        if ((checking || executing) && done) {negative, status} <= {run && acc_negative && outcome == OK, outcome};
        if (timed_out) status <= BUSY;
        if (reading && step == STATUS + READ_LATENCY && !follows)
            {negative, status} <= same ? {code[7], code[3:0]} : {1'b0, STALE};
    end

    // A byte is another plus 0 or 1 if each bit differs just where the bit below it has fallen.
    wire [7:0] differs = header_byte ^ code, fell = code & ~header_byte;
    wire       close   = differs[7:1] == fell[6:0];

    // The bytes come highest first. One number follows another if they agree up
    // to a byte that is one more, and every byte after that has wrapped.
    always @(posedge clk)
        if (!reading) {same, follows} <= 2'b11;
        else if (reads_seq) begin
            same    <= same && close && !differs[0];
            follows <= close && differs[0] && (fell[7] ? follows : same);
        end
endmodule

`default_nettype wire
