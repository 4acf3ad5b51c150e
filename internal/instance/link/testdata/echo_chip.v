// The serial link before a controller that sends each request back, unless its
// first byte is 0.
`default_nettype none
module chip (input wire clk, input wire uart_rx, output wire uart_tx);
    reg  [7:0]  packet [0:2047];
    reg  [10:0] size = 0, at = 0;
    reg         replying = 0;
    wire [7:0]  data;
    wire        valid, last, ready;

    phd_uart_link #(.CLOCKS_PER_BIT(`CLOCKS_PER_BIT)) link (
        .clk(clk), .rst_n(1'b1), .uart_rx(uart_rx), .uart_tx(uart_tx),
        .dir_rx_data(data), .dir_rx_valid(valid), .dir_rx_last(last), .dir_rx_ready(!replying),
        .dir_tx_data(packet[at]), .dir_tx_valid(replying && packet[0] != 0), .dir_tx_last(at + 1 == size), .dir_tx_ready(ready));

    always @(posedge clk)
        if (!replying && valid) {packet[size], size, replying} <= {data, size + 11'd1, last};
        else if (replying && (packet[0] == 0 || ready && at + 1 == size)) {size, at, replying} <= 0;
        else if (replying && ready) at <= at + 1;
endmodule
