// Properties of a controller's packet side, for Yosys to prove by induction.
// Every input is free, reset included. A wire with a path beside it is joined
// to that wire of the design.
//
//   ONCE  A run executes only if its number is one more than that of the run
//         before it in its slot, so a repeat never does.
//   HOLD  dir_tx keeps the AXI rule: what is offered stays until it is taken.
//
// The proof leaves out the CASP machine and the site logic, whose outputs may
// then do anything. It also leaves out the contents of the memories, and assumes
// only that a byte of a sequence number which is read is the byte last written there.
module proof (input wire clk);
    wire         rst_n;         // dut.rst_n
    wire         dir_tx_valid;  // dut.dir_tx_valid
    wire         dir_tx_ready;  // dut.dir_tx_ready
    wire         dir_tx_last;   // dut.dir_tx_last
    wire [7:0]   dir_tx_data;   // dut.dir_tx_data
    wire         receiving;     // dut.controller.port.receiving
    wire         ended;         // dut.controller.port.ended
    wire         received;      // dut.controller.port.received
    wire         answered;      // dut.controller.port.answered
    wire         sending;       // dut.controller.port.sending
    wire         taken;         // dut.controller.port.taken
    wire         in_body;       // dut.controller.port.in_body
    wire         at_length;     // dut.controller.port.at_length
    wire         at_slot;       // dut.controller.port.at_slot
    wire [7:0]   added;         // dut.controller.port.added
    wire         port_write;    // dut.controller.port.write
    wire         port_read;     // dut.controller.port.fetch
    wire [10:0]  to;            // dut.controller.port.to
    wire [10:0]  from;          // dut.controller.port.from
    wire [7:0]   incoming;      // dut.controller.port.incoming
    wire [7:0]   port_byte;     // dut.controller.port.fetched
    wire         request;       // dut.controller.request
    wire         bad_header;    // dut.controller.bad_header
    wire [1:0]   kind;          // dut.controller.port.kind
    wire [7:0]   code;          // dut.controller.code
    wire [7:0]   stored_byte;   // dut.controller.stored_byte
    wire [4:0]   request_slot;  // dut.controller.slot
    wire [3:0]   step;          // dut.controller.session.step
    wire [3:0]   status;        // dut.controller.status
    wire         reserving;     // dut.controller.session.reserving
    wire         checking;      // dut.controller.checking
    wire         reading;       // dut.controller.reading
    wire         judging;       // dut.controller.session.judging
    wire         waiting;       // dut.controller.session.waiting
    wire         executing;     // dut.controller.executing
    wire         writing;       // dut.controller.writing
    wire         answer;        // dut.controller.answer
    wire         unanswered;    // dut.controller.session.unanswered
    wire         granted;       // dut.controller.granted
    wire         same;          // dut.controller.session.same
    wire         follows;       // dut.controller.session.follows
    wire         timed_out;     // dut.controller.session.timed_out
    wire         memory_write;  // dut.controller.kept.write
    wire         memory_read;   // dut.controller.kept.read
    wire [10:0]  address;       // dut.controller.kept.address
    wire [7:0]   memory_data;   // dut.controller.kept.write_data

    T_control dut (.clk(clk));

    wire attach = !kind[1], run = kind == 3;
    wire gave_up = reserving && status[0];

    // Both properties rest on these: a packet is in one phase at a time, and in one that suits its kind.
    wire [13:0] phases = {receiving, ended, received, request, reserving, checking, reading, judging, waiting, executing,
                          writing && unanswered, answer, answered, sending};
    always @* begin
        assert ((phases & (phases - 14'd1)) == 0);
        if (taken) assert ((receiving || ended) && !writing);
        if (dir_tx_valid) assert (sending);
        if (writing && !unanswered) assert (receiving && step > 8);
        if (reserving || checking || reading || judging || waiting || executing) assert (unanswered);
        if (reading || judging || gave_up) assert (run);
        if (waiting || executing) assert (!attach);
        if (writing) assert (attach || run);
    end

`ifdef HOLD
    wire [9:0] offer = {dir_tx_valid, dir_tx_last, dir_tx_data};
    reg  [9:0] offered = 0;
    reg        refused = 0;
    always @(posedge clk) {refused, offered} <= {rst_n && dir_tx_valid && !dir_tx_ready, offer};
    always @* if (refused) assert (offer == offered);
`endif

`ifdef ONCE
    // One slot, which may be any.
    reg [4:0] slot;
    always @(posedge clk) slot <= slot;
    wire mine = request_slot == slot;

    // The number in its record, as the memory holds it.
    reg [31:0] recorded = 0;
    reg [7:0]  fetched = 0;
    reg        was_fetched = 0;
    wire [3:0] place = address[3:0] - 10;
    wire       in_number = address[10:4] == {slot[4], 2'b11, slot[3:0]} && place < 4;
    wire [4:0] low_bit = {~place[1:0], 3'd0};
    always @(posedge clk) begin
        if (memory_write && in_number) recorded[low_bit +: 8] <= memory_data;
        was_fetched <= !memory_write && memory_read && in_number;
        fetched     <= recorded[low_bit +: 8];
    end
    always @* if (was_fetched) assume (stored_byte == fetched);

    // The request's number, likewise.
    reg [31:0] number = 0;
    reg [7:0]  read_back = 0;
    reg        was_read_back = 0;
    always @(posedge clk) begin
        if (port_write && to[10:2] == 1) number[{~to[1:0], 3'd0} +: 8] <= incoming;
        was_read_back <= port_read && from[10:2] == 1 && !(port_write && to == from);
        read_back     <= number[{~from[1:0], 3'd0} +: 8];
    end
    always @* if (was_read_back) assume (port_byte == read_back);

    // The bytes of it that have been compared or written.
    wire [3:0] first  = reading ? 12 : 10;
    wire [2:0] turned = !reading && !writing || step < first ? 0 : step - first > 4 ? 4 : step - first;

    // The number of the slot's latest run or attach. A run that a reset cuts short does not count.
    reg [31:0] latest = 0;
    wire starts     = mine && run && (waiting && granted || timed_out);
    wire unrecorded = mine && run && (executing || gave_up || writing && step < 8);
    always @(posedge clk)
        if (starts && rst_n || mine && attach && writing && step == 8) latest <= number;
        else if (unrecorded && !rst_n) latest <= recorded;

    always @* if (starts) assert (number == latest + 1);

    // What makes that inductive.
    wire [5:0]  rest = 32 - 8 * turned;
    wire [31:0] number_high = number >> rest, recorded_high = recorded >> rest;
    wire [31:0] one_more = recorded_high + 1 & 32'hffffffff >> rest;
    wire        ahead = number == recorded + 1;
    wire [3:0]  lag = reading ? 6 : 4;  // of the port's reading behind the record's
    wire [3:0]  field = step - lag;
    always @* begin
        if ((reading || writing) && step >= lag) begin
            assert (from == field && !in_body && !at_length);
            if (field >= 5 && field <= 8) assert (port_byte == number[8 * (8 - field) +: 8] && !at_slot && added == 0);
            if (field >= 6 && field <= 9) assert (dir_tx_data == number[8 * (9 - field) +: 8]);
        end
        if (mine && reading) begin
            if (same) assert (number_high == recorded_high);
            if (follows) assert (number_high == one_more);
            if (step >= 11 && step <= 14) assert (stored_byte == recorded[8 * (14 - step) +: 8]);
            if (step >= 12) assert (code == recorded[8 * (15 - step) +: 8]);
        end
        if (mine && run && (waiting || judging && follows)) assert (ahead);
        if (mine && writing && (run ? step >= 8 : step > 8)) assert (latest == number && number_high == recorded_high);
        else if (unrecorded) assert (latest == number);
        else assert (latest == recorded);
    end
`endif
endmodule
