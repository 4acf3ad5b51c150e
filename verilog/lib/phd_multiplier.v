`default_nettype none

// The low half of a product, 16 bits of y a cycle. busy is high from the edge
// that takes start until product is ready, and it lasts until the next start.
module phd_multiplier #(
    parameter WIDTH = 32 // 32, 48 or 64
) (
    input  wire             clk,
    input  wire             rst_n,
    input  wire             start,
    input  wire [6:0]       steps, // how many 16-bit digits of y count
    input  wire [WIDTH-1:0] x,
    input  wire [WIDTH-1:0] y,
    output reg              busy,
    output wire [WIDTH-1:0] product
);
    reg [WIDTH-1:0] shifted, digits, sum;
    reg [6:0]       left;

    // Each product of two digits fits one DSP. Those past WIDTH are never built.
    reg  [31:0]       p0, p1, p2, p3;
    wire [WIDTH+63:0] wide  = {64'd0, shifted};
    wire [31:0]       digit = {16'd0, digits[15:0]};
    wire [79:0]       even  = {16'd0, p2, p0};
    wire [79:0]       odd   = {p3, p1, 16'd0};
    wire unused = &{1'b0, wide, even, odd};

    assign product = sum;

    always @(posedge clk) begin
        if (start) begin
            shifted <= x;
            digits  <= y;
            sum     <= {WIDTH{1'b0}};
            left    <= steps;
            {p3, p2, p1, p0} <= 128'd0;
        end else if (busy) begin
            shifted <= shifted << 16;
            digits  <= digits >> 16;
            sum     <= sum + even[WIDTH-1:0] + odd[WIDTH-1:0];
            left    <= left - 7'd1;
            p0      <= {16'd0, wide[15:0]} * digit;
            p1      <= {16'd0, wide[31:16]} * digit;
            p2      <= {16'd0, wide[47:32]} * digit;
            p3      <= {16'd0, wide[63:48]} * digit;
        end
        // One step more than there are digits drains the partial products.
        busy <= rst_n && (start || busy && left != 7'd0);
    end
endmodule

`default_nettype wire
