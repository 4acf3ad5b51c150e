`default_nettype none

// The part of the controller that is the same for every program. The module
// around it has the cells and the probes.
//
//   port       receives a request and sends its reply
//   session    checks it, and runs it exactly once
//   store      keeps the slots' records and the stored conditions
//   sequencer  with alu, the byte-serial CASP machine, which runs every request
//   pipeline   with loader, a fast machine that runs the stored procedures
//              instead, in a program that has an extension point
//   sites      decides when the program is held
//
// phd_site_control and phd_casp_pipeline explain the ports that go to them.
module phd_controller #(
    parameter [63:0] HASH = 64'd1,
    parameter ID_BITS     = 5,  // enough for the number of cells
    parameter INDEX_BITS  = 4,  // enough for the length of the longest array
    parameter FAST_BITS   = 2,  // enough for the number of cells that a procedure reads in one cycle
    parameter LANES       = 2,
    parameter PAGE_BITS   = 2,  // the low bits of a probe's ID, which number its procedure; 0 if none can have one
    parameter OFFSET_BITS = 9,  // 9 if the layout has small procedures, of under 384 bytes; else 10
    parameter EXTEND      = 1,  // the program has an extension point
    parameter CLEAR_BITS  = 2,
    parameter SMALL_LUTS  = 0   // see phd_counter
) (
    input  wire                  clk,
    input  wire                  rst_n,
    input  wire [7:0]            rx_data,
    input  wire                  rx_valid,
    input  wire                  rx_last,
    output wire                  rx_ready,
    output wire [7:0]            tx_data,
    output wire                  tx_valid,
    output wire                  tx_last,
    input  wire                  tx_ready,

    // The core.
    input  wire                  restoring,
    input  wire                  at_site,
    input  wire                  busy,
    input  wire                  done,
    output wire                  hold,
    output wire                  stopped,
    output wire                  stopping,
    input  wire                  exact,
    input  wire                  keep_exact,
    output wire                  want_exact,
    output wire                  any_site,
    input  wire                  cell_ready,

    // What an ID names. The answers come a cycle after id.
    output wire [ID_BITS-1:0]    id,
    input  wire                  cell_exists,
    input  wire                  cell_hash,
    input  wire                  cell_writable,
    input  wire                  cell_variable,
    input  wire                  cell_local,
    input  wire                  cell_array,
    input  wire                  cell_rotates,
    input  wire [INDEX_BITS-1:0] cell_length,
    input  wire [FAST_BITS-1:0]  cell_fast,
    input  wire                  cell_private,
    input  wire                  cell_dead,       // it is a local that is not in scope
    input  wire                  probe_placeable,
    input  wire                  probe_extends,

    // Reading and writing that cell. select is high in the two cycles before read, and throughout a store.
    output wire                  select,
    output wire                  read,
    input  wire [64:0]           cell_value,      // from the cycle after read; 0 for the hash and a rotating cell
    output wire [INDEX_BITS-1:0] index,
    output wire                  store,
    output wire [63:0]           data,
    input  wire [7:0]            rotate_out,      // phd_casp_alu explains these four
    output wire [7:0]            rotate_in,
    output wire                  will_rotate,
    output wire                  will_exchange,
    input  wire                  wiping,          // the probes' tables are being reset, and data must be 0
    output wire                  clearing,
    output wire [FAST_BITS-1:0]  read_fast,
    input  wire [64:0]           fast_value,      // of that cell, a cycle later; else 0

    output wire                  executing,       // a request
    output wire                  running,         // a procedure
    input  wire                  interrupted,
    output wire                  interrupting,
    output wire                  placing,         // probe id gets a procedure
    output wire                  placed,          // which is not empty

    // The probes at this point.
    input  wire                  alert,
    input  wire                  slow,
    input  wire                  undecided,
    input  wire                  waits,
    input  wire                  urgent,
    input  wire                  pause,
    input  wire [LANES-1:0]      conditions,
    input  wire [LANES-1:0]      extensions,
    input  wire [LANES-1:0]      stops,
    input  wire                  out_of_scope,
    output wire [LANES-1:0]      next_due,
    input  wire [(PAGE_BITS > 0 ? PAGE_BITS : 1)-1:0] next_page,
    output wire [LANES-1:0]      verdict,
    output wire                  act,
    output wire                  frozen,
    output wire [LANES-1:0]      stopper,
    output wire [3:0]            error
);
    localparam PAGE_WIDTH  = PAGE_BITS > 0 ? PAGE_BITS : 1;
    localparam STORE_PAGES = EXTEND != 0 ? 0 : PAGE_BITS;

    wire        request, bad_version, wrong_hash, bad_header, attach, query, run, steady, park;
    wire        take_slot, keep_request, seek_header, drop_values, tick, reply_full, answer, negative, past_end;
    wire [4:0]  slot;
    wire [3:0]  status;
    wire [7:0]  body_byte, stored_byte, value_byte;
    wire        reserved, start_request, checking, want, granted, reading, writing, recall, writes_value;

    wire        next, serial_done, serial_broke, continued, parks, id_overflow, serial_select, serial_read, serial_store;
    wire        end_flag, is_id, at_size, at_count, at_operand_byte, finishing, in_body, last;
    wire        compute, takes_code, computed, append, acc_negative, serial_overflow, index_overflow, keeps_cell;
    wire [3:0]  outcome, op, size, failure;
    wire [2:0]  when, relation;
    wire [63:0] acc;
    wire        launch, leaving, finished, broke;
    wire [ID_BITS-1:0]    serial_id;
    wire [INDEX_BITS-1:0] serial_index;

    wire condition    = STORE_PAGES > 0 && running;  // the serial machine is running one
    wire copying      = in_body && executing;
    wire recording    = reading || writing;

    // A length is mostly a constant, which synthesis can fold into gates but not into a carry chain.
    function below(input [INDEX_BITS-1:0] x, input [INDEX_BITS-1:0] y);
        integer i;
        begin
            below = 0;
            for (i = 0; i < INDEX_BITS; i = i + 1) below = y[i] ? below || !x[i] : below && !x[i];
        end
    endfunction
    wire out_of_range = cell_array && (index_overflow || !below(index, cell_length));

    reg start = 0;  // the serial machine begins a program
    always @(posedge clk) start <= rst_n && (start_request || STORE_PAGES > 0 && launch);

    assign placed       = !last;
    assign interrupting = executing && serial_broke && !stopped;

    // The serial machine's input is one register behind both memories, whose outputs are slow.
    reg [7:0] code = 0;
    reg       code_end = 0;
    always @(posedge clk)
        if (next || reading) {code_end, code} <= {past_end, checking || executing ? body_byte : stored_byte};

    // offset counts the bytes of a slot's record, of the body of a place, or of
    // the condition that is running. No two of those overlap.
    reg [OFFSET_BITS-1:0] offset = 0;
    reg [PAGE_WIDTH-1:0]  page = 0;
    reg                   body_too_big = 0;
    wire                  in_page = (condition || in_body && (checking || executing)) && !serial_done;
    always @(posedge clk) begin
        if (!recording && !in_page) offset <= 0;
        else offset <= offset + {{OFFSET_BITS-1{1'b0}}, recording || next};

        if (placing) page <= serial_id[PAGE_WIDTH-1:0];
        else if (!running && !executing) page <= next_page;

        if (request) body_too_big <= 0;
        else if (OFFSET_BITS == 9 && checking && in_body && offset[8:7] == 2'b11) body_too_big <= 1;
    end

    phd_direction_port #(.HASH(HASH), .SMALL_LUTS(SMALL_LUTS)) port (
        .clk(clk), .rst_n(rst_n),
        .rx_data(rx_data), .rx_valid(rx_valid), .rx_last(rx_last), .rx_ready(rx_ready),
        .tx_data(tx_data), .tx_valid(tx_valid), .tx_last(tx_last), .tx_ready(tx_ready),
        .request(request), .bad_version(bad_version), .wrong_hash(wrong_hash), .bad_header(bad_header),
        .attach(attach), .query(query), .run(run), .steady(steady), .park(park), .slot(slot),
        .take_slot(take_slot), .keep_request(keep_request),
        .seek_header(seek_header), .seek_body(start_request), .next(next && (checking || executing) || recording),
        .fetched(body_byte), .past_end(past_end),
        .terminate(checking), .drop_values(drop_values), .append(append), .value_byte(value_byte), .pad(tick), .reply_full(reply_full),
        .answer(answer), .status(status), .negative(negative)
    );

    phd_direction_session session (
        .clk(clk), .rst_n(rst_n),
        .request(request), .bad_version(bad_version), .wrong_hash(wrong_hash), .bad_header(bad_header),
        .attach(attach), .query(query), .run(run), .take_slot(take_slot), .keep_request(keep_request),
        .seek_header(seek_header), .header_byte(tx_data), .drop_values(drop_values),
        .answer(answer), .status(status), .negative(negative),
        .reserved(reserved), .running(running), .start(start_request), .checking(checking), .executing(executing),
        .done(serial_done), .outcome(outcome), .acc_negative(acc_negative),
        .available(!restoring && !wiping && !clearing), .parks(park || parks), .want(want), .granted(granted),
        .tick(tick), .reply_full(reply_full),
        .reading(reading), .writing(writing), .step(offset[3:0]), .writes_value(writes_value), .record_byte(code), .recall(recall)
    );

    // Each instruction that is copied is followed by a zero, which the next one overwrites.
    phd_direction_store #(.PAGE_BITS(STORE_PAGES), .OFFSET_BITS(OFFSET_BITS)) kept (
        .clk(clk),
        .read_record(reading), .write_record(writing), .slot(slot),
        .read_condition(next), .write_condition(copying && (next || finishing)),
        .page(page[(STORE_PAGES > 0 ? STORE_PAGES : 1)-1:0]), .offset(offset),
        .write_data(writes_value ? acc[63:56] : copying && finishing ? 8'd0 : tx_data), .read_data(stored_byte)
    );

    phd_casp_sequencer #(.ID_BITS(ID_BITS), .SMALL_LUTS(SMALL_LUTS)) sequencer (
        .clk(clk), .rst_n(rst_n), .start(start), .checking(checking), .condition(condition), .query(query), .run(run),
        .done(serial_done), .outcome(outcome), .broke(serial_broke), .continued(continued), .parks(parks),
        .next(next), .code(code), .code_end(code_end),
        .op(op), .when(when), .end_flag(end_flag), .is_id(is_id), .size(size),
        .at_size(at_size), .at_count(at_count), .at_operand_byte(at_operand_byte), .finishing(finishing),
        .id(serial_id), .id_overflow(id_overflow),
        .cell_exists(cell_exists && !id_overflow), .cell_writable(cell_writable), .cell_variable(cell_variable),
        .cell_local(cell_local), .out_of_scope(cell_dead), .out_of_range(out_of_range),
        .probe_placeable(probe_placeable && !id_overflow),
        .cell_ready(cell_ready), .select(serial_select), .read(serial_read), .store(serial_store),
        .compute(compute), .takes_code(takes_code), .computed(computed), .relation(relation), .reply_full(reply_full),
        .placing(placing), .in_body(in_body), .last(last), .body_too_big(body_too_big)
    );

    phd_casp_alu #(.HASH(HASH), .SMALL_LUTS(SMALL_LUTS), .INDEX_BITS(INDEX_BITS)) alu (
        .clk(clk), .rst_n(rst_n), .clear(start),
        .compute(compute), .op(op), .is_id(is_id), .size(size), .cell_value(cell_value),
        .is_hash(cell_hash), .is_rotating(cell_rotates), .is_array(cell_array),
        .rotate_out(rotate_out), .rotate_in(rotate_in), .will_rotate(will_rotate), .will_exchange(will_exchange), .keeps_cell(keeps_cell),
        .code(code), .takes_code(takes_code), .computed(computed), .relation(relation),
        .acc(acc), .negative(acc_negative), .shift_acc(writes_value), .index(serial_index), .index_overflow(serial_overflow),
        .recall(recall), .append(append), .operand_byte(value_byte)
    );

    // A run has the probes to itself, so it selects each of its cells throughout.
    wire selected = serial_select || keeps_cell || executing && run;

    generate
        if (EXTEND != 0) begin : fast
            wire [5:0]            load_offset;
            wire [FAST_BITS+89:0] word;
            wire [ID_BITS-1:0]    own_id;
            wire [INDEX_BITS-1:0] own_index;
            wire [63:0]           own_data;
            wire                  own_overflow, own_select, own_store, read_slow;
            wire                  load = copying && finishing;

            reg [64:0] slow_value = 0;
            always @(posedge clk) slow_value <= read_slow ? cell_value | {1'b0, cell_hash ? HASH : 64'd0} : 65'd0;

            phd_casp_loader #(.ID_BITS(ID_BITS), .FAST_BITS(FAST_BITS)) loader (
                .clk(clk), .placing(placing), .probe_extends(probe_extends),
                .code(code), .at_size(at_size), .at_count(at_count), .at_operand_byte(at_operand_byte), .load(load),
                .op(op), .when(when), .end_flag(end_flag), .is_id(is_id), .last(last),
                .cell_exists(cell_exists && !id_overflow), .cell_writable(cell_writable),
                .cell_fast(cell_fast), .cell_private(cell_private), .offset(load_offset), .word(word)
            );

            phd_casp_pipeline #(
                .ID_BITS(ID_BITS), .FAST_BITS(FAST_BITS), .PAGE_BITS(PAGE_WIDTH), .INDEX_BITS(INDEX_BITS), .CLEAR_BITS(CLEAR_BITS)
            ) pipeline (
                .clk(clk), .rst_n(rst_n), .load(load), .page(page), .load_offset(load_offset), .load_word(word),
                .launch(launch), .launch_page(next_page), .running(running),
                .leaving(leaving), .finished(finished), .broke(broke), .failure(failure),
                .read_fast(read_fast), .id(own_id), .select(own_select), .read_slow(read_slow),
                .cell_ready(cell_ready), .x_cell_value(fast_value | slow_value),
                .w_out_of_scope(cell_dead), .w_out_of_range(out_of_range),
                .index(own_index), .index_overflow(own_overflow), .store(own_store), .data(own_data),
                .zero_data(wiping), .clearing(clearing)
            );

            assign id     = running ? own_id : serial_id;
            assign select = selected || own_select;
            assign read   = serial_read || running;
            assign store  = serial_store || own_store;
            assign {index_overflow, index, data} = executing ? {serial_overflow, serial_index, acc} : {own_overflow, own_index, own_data};
        end else begin : serial_only
            assign {id, select, read, store}      = {serial_id, selected, serial_read, serial_store};
            assign {index_overflow, index, data}  = {serial_overflow, serial_index, acc};
            assign {finished, broke, failure}     = {serial_done, serial_broke, outcome};
            assign {leaving, clearing}            = 2'b10;  // there is no extension procedure to wait for
            assign read_fast                      = 0;
            wire unused = &{1'b0, when, end_flag, at_size, at_count, at_operand_byte, page,
                            cell_fast, cell_private, probe_extends, fast_value};
        end
    endgenerate

    phd_site_control #(.LANES(LANES)) sites (
        .clk(clk), .rst_n(rst_n), .at_site(at_site), .busy(busy), .done(done),
        .hold(hold), .stopped(stopped), .stopping(stopping),
        .exact(exact), .keep_exact(keep_exact), .want_exact(want_exact), .any_site(any_site),
        .alert(alert), .slow(slow), .undecided(undecided), .waits(waits), .urgent(urgent), .pause(pause),
        .conditions(conditions), .extensions(extensions), .stops(stops), .out_of_scope(out_of_scope),
        .next_due(next_due), .verdict(verdict), .act(act), .frozen(frozen), .stopper(stopper), .error(error),
        .reserved(reserved), .launch(launch), .running(running),
        .leaving(leaving), .finished(finished), .broke(broke), .failure(failure),
        .want(want), .steady(steady), .park(park || parks), .run(run), .granted(granted),
        .resume(executing && continued), .interrupted(interrupted)
    );
endmodule

`default_nettype wire
