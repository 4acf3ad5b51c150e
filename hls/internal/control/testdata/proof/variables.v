// A variable without //phd:set is never written by the controller. In the top
// Add, total is such a variable: it changes only on an edge on which the program
// itself moves, and a store that names it reaches no other variable.
module proof (input wire clk);
    wire         rst_n;         // dut.rst_n
    wire         hold;          // dut.control.hold
    wire         bias_we;       // dut.control.cell13_we
    wire [7:0]   total;         // dut.control.cell12
    wire [4:0]   id;            // dut.control.id

    Add dut (.clk(clk));

    reg  [7:0] before = 0;
    reg        held = 0, named = 0;
    always @(posedge clk) {before, held, named} <= {total, rst_n && hold, id == 12};

    always @* begin
        if (held) assert (total == before);
        if (named) assert (!bias_we);
    end
endmodule
