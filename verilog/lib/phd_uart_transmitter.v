`default_nettype none

// Sends bytes on a serial line: 8 data bits, no parity, 1 stop bit.
module phd_uart_transmitter #(
    parameter integer CLOCKS_PER_BIT = 104
) (
    input  wire       clk,
    input  wire       rst_n,
    input  wire [7:0] data,
    input  wire       valid,
    output wire       ready,
    output wire       line
);
    localparam integer TIMER_BITS = $clog2(CLOCKS_PER_BIT);
    localparam integer FULL = CLOCKS_PER_BIT - 1;

    reg [TIMER_BITS-1:0] timer = 0;
    reg [3:0]            bits_left = 0;
    reg [8:0]            shifter = 9'h1ff;

    assign ready = bits_left == 0;
    assign line  = shifter[0];

    always @(posedge clk) begin
        if (ready || timer == 0) timer <= FULL[TIMER_BITS-1:0];
        else timer <= timer - 1'b1;

        if (!rst_n) {shifter, bits_left} <= {9'h1ff, 4'd0};
        else if (ready && valid) {shifter, bits_left} <= {data, 1'b0, 4'd10};
        else if (!ready && timer == 0) {shifter, bits_left} <= {1'b1, shifter[8:1], bits_left - 1'b1};
    end
endmodule

`default_nettype wire
