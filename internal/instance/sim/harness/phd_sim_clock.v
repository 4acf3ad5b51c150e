// Clocks the bench under Icarus, at 200 MHz.
`timescale 100ps / 100ps
module phd_sim_clock;
    reg clk = 0;
    always #25 clk = !clk;
    phd_sim_bench bench (.clk(clk));
endmodule
