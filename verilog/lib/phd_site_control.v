`default_nettype none

// Decides when the program is held. At each point, which is a site or any cycle
// between inputs, stored conditions run, the built-in probes act, extension
// procedures run, and the program stops if any of them asked. Where only
// built-ins are armed all of that takes no cycle. Requests get their turn
// between two points, or once a point has been served.
module phd_site_control #(
    parameter PROBES = 2,
    parameter [PROBES-1:0] EXTENDS = 2'b10  // which are extension points
) (
    input  wire              clk,
    input  wire              rst_n,
    input  wire              at_site,
    input  wire              busy,
    input  wire              done,
    input  wire              exact,         // the core can stand at a site
    input  wire              keep_exact,    // a probe is armed that always needs that
    output reg               want_exact = 1,
    output wire              any_site,      // the next site matters, whatever its probes
    output wire              hold,
    output reg               stopped = 0,
    output wire              stopping,

    input  wire [PROBES-1:0] stored,        // the probe is at this point and has a procedure to run
    output wire [PROBES-1:0] due,           // and has yet to
    input  wire [PROBES-1:0] first_due,
    output reg  [PROBES-1:0] verdict = 0,   // its procedure ended in break
    output wire              act,
    input  wire [PROBES-1:0] stops,         // the built-in will stop the program if it acts now
    output reg  [PROBES-1:0] asked = 0,
    output reg  [3:0]        error = 0,

    output wire              launch,
    output reg               running = 0,
    input  wire              leaving,
    input  wire              flush,
    input  wire              broke,
    input  wire [3:0]        failure,

    input  wire              want,
    input  wire              steady,
    input  wire              park,
    input  wire              run,
    output reg               granted = 0,
    input  wire              resume,
    input  wire              interrupted
);
    reg              acted = 0, served = 0, has_stopped = 0;
    reg              replaying = 0;         // a site was refused, and the core is to show it again
    reg [PROBES-1:0] current = 0, ran = 0;

    assign due = stored & ~ran & (served ? {PROBES{1'b0}} : acted ? EXTENDS : {PROBES{1'b1}});

    // exact is sure to last only while want_exact is high.
    wire can_stop = exact && want_exact;
    wire point    = at_site || !busy && !replaying;
    wire refuses  = !can_stop && !acted && stops != 0;
    wire allowed  = !run && !park || can_stop && !replaying;
    wire frozen   = granted && steady;
    wire parking  = want && park && can_stop;
    wire failed   = failure != 0;
    wire halts    = !has_stopped && (interrupted || asked != 0);
    wire complete = acted && !frozen && due == 0 && !running;

    assign act      = point && !acted && !frozen && !running && (due & ~EXTENDS) == 0 && !refuses;
    assign any_site = interrupted || want && park;
    assign launch   = due != 0 && !running && !granted;
    assign stopping = complete && halts;
    assign hold     = stopped || point && (parking || halts || frozen && !served) ||
                      due != 0 || running && !(leaving && acted) || !acted && stops != 0;

    wire released = !rst_n || !hold;

    integer i;
    always @(posedge clk) begin
        stopped <= rst_n && (stopping || stopped && !resume);
        running <= rst_n && (running ? !flush : launch);
        granted <= rst_n && want && (granted || allowed && (served || !park && !hold));

        replaying  <= rst_n && (refuses || replaying && !(can_stop && (at_site || done)));
        want_exact <= !rst_n || refuses || replaying || keep_exact || want && (run || park) ||
                      interrupted || asked != 0 || stopped || act && stops != 0 || stopping;

        if (!rst_n || running && flush) current <= 0;
        else if (launch) current <= first_due;

        if (act) acted <= 1;
        if (complete) served <= 1;
        if (stopping) has_stopped <= 1;
        if (running && error == 0) error <= failure;
        for (i = 0; i < PROBES; i = i + 1) begin
            if (current[i]) {ran[i], verdict[i]} <= {1'b1, broke};
            if (act && stops[i] || current[i] && (failed || broke && EXTENDS[i])) asked[i] <= 1;
        end
        if (released) {acted, served, has_stopped, error, ran, verdict, asked} <= 0;
    end
endmodule

`default_nettype wire
