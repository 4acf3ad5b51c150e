// Puts the module chip on a serial line. Each line of standard input is the time of
// one byte: 1XX sends XX, and 000 nothing. Each is answered by a line of the same
// form, with the byte that the chip finished sending in that time.
`default_nettype none
module line_bench;
    localparam STDIN = 32'h8000_0000;

    reg  clk = 0, to_chip = 1;
    wire from_chip;
    chip chip (.clk(clk), .uart_rx(to_chip), .uart_tx(from_chip));

    reg [8:0] order, heard;
    reg [9:0] sending;
    reg [7:0] bits;
    integer   tick, age = -1;  // the cycles since a start bit began

    initial begin
        while ($fscanf(STDIN, "%h", order) == 1) begin
            sending = order[8] ? {1'b1, order[7:0], 1'b0} : 10'h3ff;
            heard   = 0;
            for (tick = 0; tick < 10 * `CLOCKS_PER_BIT; tick = tick + 1) begin
                to_chip = sending[tick / `CLOCKS_PER_BIT];
                #1 clk = 1;
                #1 clk = 0;
                if (age >= 0 || !from_chip) age = age + 1;
                if (age == 19 * `CLOCKS_PER_BIT / 2) {heard, age} = {from_chip, bits, -32'd1};
                else if (age % `CLOCKS_PER_BIT == `CLOCKS_PER_BIT / 2) bits = {from_chip, bits[7:1]};
            end
            $display("%h", heard);
            $fflush;
        end
        $finish(0);
    end
endmodule
