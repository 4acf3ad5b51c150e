`default_nettype none

// Holds reset for the first cycles after an FPGA is configured. They are many,
// because an iCE40's block RAMs cannot be read for some microseconds.
module phd_power_on_reset (
    input  wire clk,
    output wire rst_n
);
    reg [10:0] age = 0;
    assign rst_n = age[10];
    always @(posedge clk) if (!rst_n) age <= age + 1'b1;
endmodule

`default_nettype wire
