`default_nettype none

// Flip-flops that are written one at a time, and all seen at once.
module phd_flags #(
    parameter COUNT        = 3,
    parameter ADDRESS_BITS = 2,
    parameter [COUNT-1:0] RESET = 0
) (
    input  wire                    clk,
    input  wire                    rst_n,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] address,
    input  wire                    data,
    output reg  [COUNT-1:0]        flags = 0
);
    // The flags share one enable. With one each, they would take twice the logic cells of an iCE40.
    localparam [COUNT-1:0] FIRST = 1;
    wire [COUNT-1:0] chosen = COUNT == 1 ? FIRST : FIRST << address;
    always @(posedge clk)
        if (!rst_n) flags <= RESET;
        else if (write) flags <= flags & ~chosen | {COUNT{data}} & chosen;
endmodule

`default_nettype wire
