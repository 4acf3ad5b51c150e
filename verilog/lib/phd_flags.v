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
    integer i;
    always @(posedge clk)
        if (!rst_n) flags <= RESET;
        else if (write)
            for (i = 0; i < COUNT; i = i + 1)
                if (COUNT == 1 || address == i[ADDRESS_BITS-1:0]) flags[i] <= data;
endmodule

`default_nettype wire
