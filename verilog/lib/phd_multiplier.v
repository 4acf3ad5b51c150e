`default_nettype none

// The low half of a product, 16 bits of y a cycle. busy is high from the edge
// that takes start until product is ready, and it lasts until the next start.
module phd_multiplier #(
    parameter WIDTH = 32 // a multiple of 16, at least 32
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
    localparam DIGITS = WIDTH / 16;

    reg [WIDTH-1:0] shifted, digits, sum;
    reg [6:0]       left;

    // The digit products fill two rows without overlap, and each fits one DSP.
    reg  [32*DIGITS-1:0] partial;
    wire [WIDTH+31:0]    even, odd;
    genvar i;
    generate
        for (i = 0; i < DIGITS; i = i + 1) begin : digit
            always @(posedge clk)
                if (start) partial[32*i +: 32] <= 32'd0;
                else if (busy) partial[32*i +: 32] <= {16'd0, shifted[16*i +: 16]} * {16'd0, digits[15:0]};
        end
        for (i = 0; i < DIGITS + 2; i = i + 1) begin : column
            if (i - i % 2 < DIGITS) assign even[16*i +: 16] = partial[32*(i - i % 2) + 16*(i % 2) +: 16];
            else assign even[16*i +: 16] = 16'd0;
            if (i > 0 && i - 1 + i % 2 < DIGITS) assign odd[16*i +: 16] = partial[32*(i - 1 + i % 2) + 16*(1 - i % 2) +: 16];
            else assign odd[16*i +: 16] = 16'd0;
        end
    endgenerate
    wire unused = &{1'b0, even[WIDTH+31:WIDTH], odd[WIDTH+31:WIDTH], partial};

    assign product = sum;

    always @(posedge clk) begin
        if (start) begin
            shifted <= x;
            digits  <= y;
            sum     <= {WIDTH{1'b0}};
            left    <= steps;
        end else if (busy) begin
            shifted <= shifted << 16;
            digits  <= digits >> 16;
            sum     <= sum + even[WIDTH-1:0] + odd[WIDTH-1:0];
            left    <= left - 7'd1;
        end
        // One step more than there are digits drains the partial products.
        busy <= rst_n && (start || busy && left != 7'd0);
    end
endmodule

`default_nettype wire
