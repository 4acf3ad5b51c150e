`default_nettype none

// Unsigned division, one quotient bit a cycle. busy is high from the edge that
// takes start until the results are ready, and they last until the next load.
// A divisor of 0 gives all ones and the dividend.
module phd_divider #(
    parameter WIDTH = 32 // at least 2
) (
    input  wire             clk,
    input  wire             rst_n,
    input  wire             load,  // takes steps and x. It is high with start, and may be before
    input  wire             start,
    input  wire [6:0]       steps, // the dividend's width; the dividend is the top steps bits of x
    input  wire [WIDTH-1:0] x,
    input  wire [WIDTH-1:0] y,     // not loaded, so it must stay as it is while busy is high
    output reg              busy,
    output reg  [WIDTH-1:0] quotient,
    output wire [WIDTH-1:0] remainder
);
    localparam COUNT_BITS = $clog2(WIDTH);
    reg [COUNT_BITS-1:0] done;  // counts up from -steps
    wire unused = &{1'b0, steps};

    // The remainder is kept inverted, which turns the subtraction into an addition.
    // On an iCE40 that saves a logic cell for each bit.
    reg [WIDTH-1:0] remainder_n;
    assign remainder = ~remainder_n;

    // The dividend leaves the top of quotient as the result enters the bottom.
    wire [WIDTH:0] shifted_n    = {remainder_n, ~quotient[WIDTH-1]};
    wire [WIDTH:0] difference_n = shifted_n + {1'b0, y};
    wire           fits         = difference_n[WIDTH];

    always @(posedge clk) begin
        if (load) begin
            quotient    <= x;
            remainder_n <= {WIDTH{1'b1}};
            done        <= -steps[COUNT_BITS-1:0];
        end else if (busy) begin
            quotient    <= {quotient[WIDTH-2:0], fits};
            remainder_n <= fits ? difference_n[WIDTH-1:0] : shifted_n[WIDTH-1:0];
            done        <= done + 1'b1;
        end
        busy <= rst_n && (start || busy && !(&done));
    end
endmodule

`default_nettype wire
