`default_nettype none

// Decides when the program is held.
//
// A point is a site, or any cycle between inputs. At each point, in this order,
// stored conditions run, the built-in probes act, extension procedures run, and
// the program stops if any of them asked. Where there is nothing to wait for,
// all of that takes no cycle. A request gets its turn between two points or,
// if it must park, once a point has been served.
//
// The probes at a site are in different lanes, in the order of their IDs, so
// the state of a point needs one bit for each lane and not for each probe.
//
// hold and act reach many enables, so they have to come from few registers. Until
// the probes have been examined, hold follows alert, a quick test that may err
// towards holding. Then it follows stay, for which the full tests have had a cycle:
//
//              a comparison fails     it holds, and its probe stops the program
//   cycle      1   2                  1   2   3
//   alert      1   1                  1   1   1
//   examined   0   1                  0   1   1
//   urgent     0   0                  0   1   0
//   act        0   1                  0   1   0
//   stay       0   0                  0   0   1
//   hold       1   0                  1   1   1
module phd_site_control #(
    parameter LANES = 2
) (
    input  wire             clk,
    input  wire             rst_n,

    // The core.
    input  wire             at_site,
    input  wire             busy,
    input  wire             done,
    output wire             hold,
    output reg              stopped = 0,
    output wire             stopping,
    input  wire             exact,          // it can stand at a site; a pipelined core usually cannot
    input  wire             keep_exact,     // a probe is armed that always needs that
    output reg              want_exact = 1,
    output wire             any_site,       // the next site matters, whatever its probes

    // The probes at this point.
    input  wire             alert,          // one may stop the program, or takes a cycle
    input  wire             slow,           // they act only once they have been examined; implies alert
    input  wire             undecided,      // they cannot have been examined by the next cycle
    input  wire             waits,          // they cannot act in this cycle; urgent or pause must hold the program
    input  wire             urgent,         // hold in this cycle
    input  wire             pause,          // hold in the next cycle, if that is at a point

    // The same probes, with a bit for each.
    input  wire [LANES-1:0] conditions,     // it has a stored condition to run
    input  wire [LANES-1:0] extensions,     // it has an extension procedure to run
    input  wire [LANES-1:0] stops,          // it will stop the program if it acts now
    input  wire             out_of_scope,   // a comparison has no variable to compare
    output wire [LANES-1:0] next_due,       // its procedure runs next
    output reg  [LANES-1:0] verdict = 0,    // its procedure ended in break
    output wire             act,
    output reg              frozen = 0,     // a request may be changing the probes
    output wire [LANES-1:0] stopper,        // it is the first that asked for a stop
    output reg  [3:0]       error = 0,

    // Procedures.
    input  wire             reserved,       // a request is using the CASP machine
    output wire             launch,
    output reg              running = 0,
    input  wire             leaving,        // what is left of the procedure cannot affect the program
    input  wire             finished,
    input  wire             broke,
    input  wire [3:0]       failure,

    // Requests.
    input  wire             want,
    input  wire             steady,
    input  wire             park,
    input  wire             run,
    output reg              granted = 0,
    input  wire             resume,
    input  wire             interrupted
);
    localparam [3:0] OUT_OF_SCOPE = 8;

    // How far this point has come. All of these are cleared as the program leaves it.
    reg             examined = 0;           // the result of every condition is known
    reg             acted = 0;              // the built-in probes have acted
    reg             served = 0;             // and the extension procedures have run
    reg             has_stopped = 0;        // the program has stopped here, and does not stop twice
    reg             stay = 0;               // the cycle before found a reason to hold
    reg [LANES-1:0] ran = 0;                // the lane's procedure has started
    reg [LANES-1:0] asked = 0;              // the lane has asked for a stop

    reg [LANES-1:0] current = 0;            // the lane whose procedure is running
    reg             pausing = 0;            // the program is to stand at any point that it reaches
    reg             replaying = 0;          // a site was refused, and the core is to show it again
    reg             requested_exact = 0;    // want_exact has risen for this request, so exact will last

    function [LANES-1:0] lowest(input [LANES-1:0] set);
        integer lane;
        reg     found;
        begin
            found = 0;
            for (lane = 0; lane < LANES; lane = lane + 1) begin
                lowest[lane] = set[lane] && !found;
                found = found || set[lane];
            end
        end
    endfunction

    wire [LANES-1:0] due_conditions = acted ? {LANES{1'b0}} : conditions & ~ran;
    wire [LANES-1:0] due_extensions = served ? {LANES{1'b0}} : extensions & ~ran;
    wire             due            = due_conditions != 0 || due_extensions != 0;

    wire point       = at_site || !busy && !replaying;
    wire needs_exact = want && (run || park);
    wire allowed     = !run && !park || exact && requested_exact && !replaying;
    wire parking     = want && park && exact;
    wire halts       = !has_stopped && (interrupted || asked != 0);
    wire would_stop  = !acted && stops != 0;
    wire refuses     = would_stop && !waits && !exact;
    wire available   = point && !frozen && !waits;
    wire decided     = !undecided && (due_conditions & ~current) == 0 && (!running || finished);
    wire can_act     = available && !acted && (examined || !slow);
    wire complete    = acted && !frozen && !due && !running;
    wire extending   = running && acted && !leaving;
    wire asks        = running && (broke || failure != 0);
    wire grants      = rst_n && want && (granted || allowed && (park ? served && hold : served || !hold));

    assign any_site = interrupted || needs_exact;
    assign next_due = lowest(due_conditions != 0 ? due_conditions : due_extensions);
    assign stopper  = lowest(asked);
    assign act      = can_act && (exact || stops == 0);
    assign launch   = (due_conditions != 0 || due_extensions != 0 && (acted || can_act)) && !running && !granted && !reserved;
    assign stopping = complete && halts;
    assign hold     = (alert && !examined) || (urgent || extending) || (stay || point && pausing);

    integer i;
    always @(posedge clk) begin
        stopped <= rst_n && (stopping || stopped && !resume);
        running <= rst_n && (running ? !finished : launch);
        granted <= grants;
        frozen  <= grants && steady;
        pausing <= grants && steady || rst_n && (pause || parking || interrupted && !(has_stopped && hold));

        if (!rst_n || exact && (at_site || done)) replaying <= 0;
        else if (refuses) replaying <= 1;
        requested_exact <= needs_exact;
        want_exact      <= !rst_n || keep_exact || needs_exact || interrupted || would_stop && !waits || replaying ||
                           asked != 0 || stopped;

        if (!rst_n || running && finished) current <= 0;
        else if (launch) current <= next_due;

        examined <= acted || available && decided;
        stay     <= stopped || halts || asks || would_stop && !waits || ((due_conditions | due_extensions) & ~current) != 0;
        if (act) acted <= 1;
        if (complete) served <= 1;
        if (stopping) has_stopped <= 1;
        if (running && error == 0) error <= failure;
        if (act && out_of_scope) error <= OUT_OF_SCOPE;
        for (i = 0; i < LANES; i = i + 1) begin
            if (current[i]) {ran[i], verdict[i]} <= {1'b1, broke};
            if (act && stops[i] || current[i] && (failure != 0 || broke && acted)) asked[i] <= 1;
        end
        if (!rst_n || !hold) {stay, examined, acted, served, has_stopped, error, ran, verdict, asked} <= 0;
    end
endmodule

`default_nettype wire
