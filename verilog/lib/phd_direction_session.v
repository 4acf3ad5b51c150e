`default_nettype none

// Takes a request through the protocol's checks, in their order, and has it
// run. Each slot has a record of its latest run, from which a repeat is answered.
//
//   attach   reserving, checking, writing
//   query    reserving, checking, waiting, executing
//   run      reserving, checking, reading, judging, waiting, executing, writing, reading, judging
//
// Reading a record copies its value to the reply and compares its sequence
// number with the request's. A run that has just been recorded is therefore
// answered exactly as its repeats will be.
//
// A record is the run's value, and then the reply's header from its status on. The port
// reads that header alongside, and a byte of the record is read two steps after its address:
//
//   step      0 1 2 3 4 5 6 7 8      9     10     11    12 13 14 15
//   written   value           status slot  number . . . . . .
//   read          value                    status slot  number . . .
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
    input  wire [7:0] header_byte,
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
    input  wire [3:0] step,            // it counts from 0 while either is high
    output wire       writes_value,    // the byte to write is the accumulator's highest, and not header_byte
    input  wire [7:0] record_byte,
    output wire       recall           // that is a byte of the reply's value
);
    localparam [3:0] OK = 0, BAD_VERSION = 1, WRONG_HASH = 2, MALFORMED = 3, STALE = 4, BUSY = 5;

    // The steps at which the parts of a record are written, and at which the port begins the header for that.
    localparam [3:0] STATUS = 8, NUMBER = 10, LAST = 15, HEADER = 4, READ_LATENCY = 2;

    reg       reserving = 0, judging = 0, waiting = 0;
    reg       unanswered = 0;          // a reset clears this, and no reply is sent
    reg [1:0] waited = 0;              // the cycles since the last tick
    reg       same = 0;                // the request's number is the slot's, in the bytes read so far
    reg       follows = 0;             // it is the slot's plus 1, in the bytes read so far

    wire refused   = bad_version || wrong_hash || bad_header;
    wire free      = reserving && !running;
    wire gave_up   = status[0];        // while reserving, the status is OK or BUSY
    wire checked   = checking && done && outcome == OK;
    wire timed_out = waiting && !granted && reply_full;
    wire written   = writing && step == LAST;
    wire compares  = reading && step >= NUMBER + READ_LATENCY;

    assign reserved     = reserving || checking || reading || executing || writing;
    assign start        = free && !gave_up || waiting && granted;
    assign want         = waiting && available || executing;
    assign take_slot    = checked && attach;
    assign keep_request = writing && step >= STATUS;
    assign seek_header  = reading && step < HEADER + READ_LATENCY || writing && step < HEADER || written;
    assign drop_values  = checking && done || judging && follows || waiting && granted || answer && status != OK;
    assign writes_value = writing && step < STATUS;
    assign recall       = reading && step >= READ_LATENCY && step < STATUS + READ_LATENCY;

    always @(posedge clk) begin
        reserving <= request && !refused || timed_out && run || reserving && running;
        checking  <= free && !gave_up || checking && !done;
        reading   <= checked && run || written && run && unanswered || reading && step != LAST;
        judging   <= reading && step == LAST;
        waiting   <= checked && query || judging && follows || waiting && !granted && !timed_out;
        executing <= waiting && granted || executing && !done;
        writing   <= take_slot || free && gave_up || executing && done && run || writing && !written;
        answer    <= request && refused || checking && done && outcome != OK || judging && !follows ||
                     query && (timed_out || executing && done) || written && attach && unanswered;
        if (request) unanswered <= 1;

        // A reset must not leave half a sequence number in a record.
        if (!rst_n) begin
            {reserving, checking, reading, judging, waiting, executing, answer, unanswered} <= 0;
            writing <= keep_request && !written;
        end

        // A request that must park waits for 1,024 ticks of 4 cycles. Time that a
        // procedure takes does not count, since the program is then about to park.
        {tick, waited} <= {1'b0, waited} + {2'd0, rst_n && waiting && !granted && available && parks && !running};
    end

    always @(posedge clk) begin
        if (request) {negative, status} <= {1'b0, bad_version ? BAD_VERSION : wrong_hash ? WRONG_HASH : bad_header ? MALFORMED : OK};
        if ((checking || executing) && done) {negative, status} <= {run && acc_negative && outcome == OK, outcome};
        if (reading && step == STATUS + READ_LATENCY) {negative, status} <= {record_byte[7], record_byte[3:0]};
        if (judging && !same) {negative, status} <= {1'b0, STALE};
        if (timed_out) status <= BUSY;
    end

    // A byte is another plus 0 or 1 if each bit differs just where the bit below it has fallen.
    wire [7:0] differs = header_byte ^ record_byte, fell = record_byte & ~header_byte;
    wire       close   = differs[7:1] == fell[6:0];

    // The bytes come highest first. One number follows another if they agree up
    // to a byte that is one more, and every byte after that has wrapped.
    always @(posedge clk) begin
        same    <= !compares || same && close && !differs[0];
        follows <= !compares || close && differs[0] && (fell[7] ? follows : same);
    end
endmodule

`default_nettype wire
