`default_nettype none

// The part of the controller that is the same for every program: packets,
// sessions, the CASP machine and the holding of the program. The module around
// it has the cells and the probes. See the submodules for the ports.
module phd_controller #(
    parameter [63:0] HASH = 64'd1,
    parameter CELL_BITS   = 5,
    parameter INDEX_BITS  = 4,
    parameter CLEAR_BITS  = 2,
    parameter SLOT_BITS   = 1,
    parameter SPARE_SLOT  = 1,
    parameter PROBES      = 2,
    parameter [PROBES-1:0] EXTENDS = 2'b10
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

    // The program.
    input  wire                  restoring,
    input  wire                  at_site,
    input  wire                  busy,
    input  wire                  done,
    input  wire                  exact,
    input  wire                  keep_exact,
    output wire                  want_exact,
    output wire                  any_site,
    input  wire                  cell_ready,
    output wire                  hold,
    output wire                  stopped,
    output wire                  stopping,

    // What the ID in an arriving instruction names.
    output wire [15:0]           id,
    input  wire                  cell_exists,
    input  wire                  cell_writable,
    input  wire                  cell_variable,
    input  wire                  cell_local,
    input  wire                  cell_fast,
    input  wire                  cell_private,
    input  wire                  probe_placeable,
    input  wire                  probe_extends,
    output wire                  placing,        // probe id gets a procedure
    output wire                  placed,         // and it is not empty

    // The cells.
    output wire [CELL_BITS-1:0]  fast_cell,
    output wire                  read_fast,
    output wire [CELL_BITS-1:0]  slow_cell,      // also the one that is written
    output wire                  read_slow,
    input  wire [64:0]           operand,        // a cycle after read_fast or read_slow
    output wire [INDEX_BITS-1:0] index,
    input  wire                  out_of_scope,   // of slow_cell
    input  wire                  is_array,
    input  wire                  in_range,
    output wire                  store,
    output wire [63:0]           data,
    output wire                  clearing,
    output wire                  executing,      // a request
    output wire                  running,        // a procedure
    input  wire                  interrupted,
    output wire                  interrupting,

    // The probes.
    input  wire [PROBES-1:0]     stored,
    output wire [PROBES-1:0]     due,
    input  wire [PROBES-1:0]     first_due,
    input  wire [(SLOT_BITS > 0 ? SLOT_BITS : 1)-1:0] first_slot,
    output wire [PROBES-1:0]     verdict,
    output wire                  act,
    input  wire [PROBES-1:0]     stops,
    output wire [PROBES-1:0]     asked,
    output wire [3:0]            error
);
    localparam EXTEND = EXTENDS != 0 ? 1 : 0;

    wire        request, bad_version, wrong_hash, bad_header, attach, query, run, steady, park;
    wire [4:0]  slot, new_slot;
    wire [31:0] seq;
    wire        decode, decoded, malformed, parks, next, code_end;
    wire [7:0]  code;
    wire        want, granted, keep_value, add_value, drop_values, reply_full, slot_we, finish, answer, negative;
    wire [3:0]  status, failure;

    wire [3:0]  op, d_op;
    wire [2:0]  when, d_when;
    wire [7:0]  n, d_n;
    wire [63:0] arg, d_arg;
    wire        end_flag, is_id, emitted, in_body, body_last;
    wire [5:0]  body_offset;
    wire        fire, d_last, d_calm, d_private, d_no_cell, d_read_only, d_too_long, d_end, d_id;
    wire [64:0] result;
    wire        emit, broke, continued, retired, ended, launch, leaving, flush;

    assign id           = arg[15:0];
    assign placed       = n != 0;
    assign fast_cell    = d_arg[CELL_BITS-1:0];
    assign data         = result[63:0];
    assign interrupting = executing && broke && !stopped;

    phd_direction_port #(.HASH(HASH)) port (
        .clk(clk), .rst_n(rst_n),
        .rx_data(rx_data), .rx_valid(rx_valid), .rx_last(rx_last), .rx_ready(rx_ready),
        .tx_data(tx_data), .tx_valid(tx_valid), .tx_last(tx_last), .tx_ready(tx_ready),
        .request(request), .bad_version(bad_version), .wrong_hash(wrong_hash), .bad_header(bad_header),
        .attach(attach), .query(query), .run(run), .steady(steady), .park(park), .slot(slot), .seq(seq),
        .rewind(decode || finish), .next(next), .code(code), .code_end(code_end),
        .value(data), .value_we(emit || keep_value), .value_add(emit || add_value), .value_drop(drop_values),
        .value_full(reply_full), .slot_we(slot_we), .new_slot(new_slot),
        .answer(answer), .status(status), .negative(negative)
    );

    phd_direction_session session (
        .clk(clk), .rst_n(rst_n),
        .request(request), .bad_version(bad_version), .wrong_hash(wrong_hash), .bad_header(bad_header),
        .attach(attach), .query(query), .run(run), .slot(slot), .seq(seq),
        .decode(decode), .decoded(decoded), .malformed(malformed),
        .available(!restoring && !clearing), .parks(park || parks), .want(want), .granted(granted),
        .executing(executing), .failure(failure), .result_negative(result[64]),
        .value_we(keep_value), .value_add(add_value), .value_drop(drop_values),
        .slot_we(slot_we), .new_slot(new_slot),
        .finish(finish), .answer(answer), .status(status), .negative(negative)
    );

    phd_casp_decoder decoder (
        .clk(clk), .rst_n(rst_n),
        .request(request), .start(decode), .executing(executing), .query(query), .run(run),
        .done(decoded), .malformed(malformed), .parks(parks),
        .next(next), .code(code), .code_end(code_end),
        .op(op), .when(when), .end_flag(end_flag), .is_id(is_id), .n(n), .arg(arg),
        .settable(cell_exists && cell_writable && cell_variable), .transient(cell_exists && cell_local),
        .emitted(emitted), .in_body(in_body), .body_offset(body_offset), .body_last(body_last),
        .retired(retired), .ended(ended), .placing(placing)
    );

    phd_casp_fetch #(.CELL_BITS(CELL_BITS), .SLOT_BITS(SLOT_BITS), .SPARE_SLOT(SPARE_SLOT), .EXTEND(EXTEND)) fetch (
        .clk(clk), .rst_n(rst_n),
        .op(op), .when(when), .end_flag(end_flag), .is_id(is_id), .n(n), .arg(arg),
        .cell_exists(cell_exists), .cell_writable(cell_writable), .cell_fast(cell_fast), .cell_private(cell_private),
        .probe_placeable(probe_placeable), .probe_extends(probe_extends),
        .emitted(emitted), .in_body(in_body), .body_offset(body_offset), .body_last(body_last),
        .cell_ready(cell_ready), .granted(granted), .running(running), .launch(launch), .launch_slot(first_slot), .flush(flush),
        .fire(fire), .read_fast(read_fast), .read_slow(read_slow),
        .d_last(d_last), .d_calm(d_calm), .d_private(d_private),
        .d_no_cell(d_no_cell), .d_read_only(d_read_only), .d_too_long(d_too_long),
        .d_op(d_op), .d_when(d_when), .d_end(d_end), .d_id(d_id), .d_n(d_n), .d_arg(d_arg)
    );

    phd_casp_execute #(.CELL_BITS(CELL_BITS), .INDEX_BITS(INDEX_BITS), .CLEAR_BITS(CLEAR_BITS), .EXTEND(EXTEND)) execute (
        .clk(clk), .rst_n(rst_n), .running(running), .executing(executing), .clearing(clearing),
        .fire(fire), .d_last(d_last), .d_calm(d_calm), .d_private(d_private),
        .d_no_cell(d_no_cell), .d_read_only(d_read_only), .d_too_long(d_too_long),
        .d_op(d_op), .d_when(d_when), .d_end(d_end), .d_id(d_id), .d_n(d_n), .d_arg(d_arg),
        .x_operand(operand), .w_dead(out_of_scope),
        .w_cell(slow_cell), .index(index), .w_array(is_array), .w_inside(in_range), .reply_full(reply_full),
        .result(result), .store(store), .emit(emit), .placing(placing), .broke(broke), .continued(continued),
        .failure(failure), .retired(retired), .ended(ended), .leaving(leaving), .flush(flush)
    );

    phd_site_control #(.PROBES(PROBES), .EXTENDS(EXTENDS)) sites (
        .clk(clk), .rst_n(rst_n), .at_site(at_site), .busy(busy), .done(done),
        .exact(exact), .keep_exact(keep_exact), .want_exact(want_exact), .any_site(any_site),
        .run(run), .hold(hold), .stopped(stopped), .stopping(stopping),
        .stored(stored), .due(due), .first_due(first_due), .verdict(verdict),
        .act(act), .stops(stops), .asked(asked), .error(error),
        .launch(launch), .running(running), .leaving(leaving), .flush(flush), .broke(broke), .failure(failure),
        .want(want), .steady(steady), .park(park || parks), .granted(granted),
        .resume(executing && continued), .interrupted(interrupted)
    );
endmodule

`default_nettype wire
