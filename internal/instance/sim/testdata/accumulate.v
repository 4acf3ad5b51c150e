// Adds arg_n to a total over arg_n cycles, and faults if arg_n is 0. Its result
// is X if arg_n is 255. It echoes direction bytes, plus 1.
module Accumulate (
    input  wire        clk, rst_n, start,
    input  wire [7:0]  arg_n,
    input  wire        arg_u00e9,
    output wire        ready, done, fault,
    output wire [63:0] ret0,
    output reg         ret1,
    input  wire [7:0]  dir_rx_data,
    input  wire        dir_rx_valid, dir_rx_last, dir_tx_ready,
    output wire [7:0]  dir_tx_data,
    output wire        dir_tx_valid, dir_tx_last, dir_rx_ready
);
    reg        busy;
    reg [7:0]  n, left;
    reg [63:0] total;

    assign {ready, done, fault} = {!busy, busy && left <= 1, n == 0};
    assign ret0 = n == 255 || fault ? 64'bx : total;
    assign {dir_tx_data, dir_tx_valid, dir_tx_last, dir_rx_ready} = {dir_rx_data + 8'd1, dir_rx_valid, dir_rx_last, dir_tx_ready};

    always @(posedge clk) begin
        left <= left - 1;
        if (done) busy <= 0;
        if (start && ready) {busy, n, left, ret1, total} <= {1'b1, arg_n, arg_n, arg_u00e9, total + arg_n};
        if (!rst_n) {busy, total} <= {1'b0, 64'h8000_0000_0000_0000};
    end
endmodule
