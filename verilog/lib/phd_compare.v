`default_nettype none

// Compares two numbers with two LUTs for every three bits, and a carry chain.
// Left to itself, synthesis spends a LUT on each bit, and more on equality.
module phd_compare #(
    parameter BITS   = 8,
    parameter SIGNED = 0
) (
    input  wire [BITS-1:0] a,
    input  wire [BITS-1:0] b,
    output wire            greater,
    output wire            at_least
);
    localparam DIGITS = (BITS + 2) / 3;
    localparam [BITS-1:0] SIGN = SIGNED != 0 ? ~({BITS{1'b1}} >> 1) : {BITS{1'b0}};

    wire [BITS+2:0] above = {3'd0, (a ^ SIGN) & ~(b ^ SIGN)};
    wire [BITS+2:0] same  = {3'd7, ~(a ^ b)};
    wire [DIGITS:0] digit_above, digit_same;

    assign {digit_above[DIGITS], digit_same[DIGITS]} = 2'b00;
    genvar i;
    generate
        for (i = 0; i < DIGITS; i = i + 1) begin : digit
            assign digit_above[i] = above[3*i+2] || same[3*i+2] && (above[3*i+1] || same[3*i+1] && above[3*i]);
            assign digit_same[i]  = &same[3*i +: 3];
        end
    endgenerate

    // A digit that is above makes a carry, and one that is the same passes it on.
    wire [DIGITS:0] strict = digit_above + (digit_above ^ digit_same);
    wire [DIGITS:0] loose  = digit_above + (digit_above ^ digit_same) + 1'b1;
    assign greater  = strict[DIGITS];
    assign at_least = loose[DIGITS];

    wire unused = &{1'b0, above, same, strict, loose};
endmodule

`default_nettype wire
