`default_nettype none

// Counts the nanoseconds since reset, and says when a timer is due.
//
// A period need not be a whole number of nanoseconds: the picoseconds left over
// are kept, and carry into the count. With a period of 0 the time stands still.
module phd_sume_clock #(
    parameter CLOCK_PERIOD_PS = 5000,
    parameter ALARM = 1  // the program has timers
) (
    input  wire        clk,
    input  wire        rst_n,
    input  wire [63:0] alarm,  // signed: when the next timer is due
    output reg  [63:0] now = 0,
    output reg         due = 0
);
    localparam [63:0] PERIOD = CLOCK_PERIOD_PS * 64'd1;
    localparam [63:0] WHOLE_NS = PERIOD / 1000;
    localparam [63:0] SPARE_PS = PERIOD % 1000;

    reg  [10:0] picoseconds = 0;  // below 1,000
    wire [10:0] sum = picoseconds + SPARE_PS[10:0];
    wire        carry = SPARE_PS != 0 && sum >= 1000;

    always @(posedge clk) begin
        picoseconds <= carry ? sum - 11'd1000 : sum;
        now <= now + WHOLE_NS + {63'd0, carry};
        due <= ALARM != 0 && $signed(now) >= $signed(alarm);
        if (!rst_n) begin
            picoseconds <= 0;
            now <= 0;
            due <= 0;
        end
    end
endmodule

`default_nettype wire
