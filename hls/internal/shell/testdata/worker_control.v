// A controller whose requests are {stop, reply length low, reply length high}.
// A reply counts up from a hash of the request's bytes.
module Worker_control (
    input  wire       clk,
    input  wire       rst_n,
    output reg        stopped,
    input  wire [7:0] dir_rx_data,
    input  wire       dir_rx_valid,
    input  wire       dir_rx_last,
    output wire       dir_rx_ready,
    output reg  [7:0] dir_tx_data,
    output wire       dir_tx_valid,
    output wire       dir_tx_last,
    input  wire       dir_tx_ready
);
    reg [15:0] at, left;
    reg        answering, awake;

    assign dir_rx_ready = !answering && awake;
    assign dir_tx_valid = answering && left != 16'd0 && awake;
    assign dir_tx_last  = left == 16'd1;

    always @(posedge clk) begin
        awake <= !awake || at[2];
        if (dir_rx_valid && dir_rx_ready) begin
            if (at == 16'd0) stopped <= dir_rx_data[0];
            if (at == 16'd1) left[7:0] <= dir_rx_data;
            if (at == 16'd2) left[15:8] <= dir_rx_data;
            dir_tx_data <= (at == 16'd0 ? 8'd0 : 8'd3 * dir_tx_data) + dir_rx_data;
            at          <= dir_rx_last ? 16'd0 : at + 16'd1;
            answering   <= dir_rx_last;
        end
        if (dir_tx_valid && dir_tx_ready) {left, dir_tx_data} <= {left - 16'd1, dir_tx_data + 8'd1};
        if (answering && left == 16'd0) answering <= 1'b0;
        if (!rst_n) {stopped, answering, awake, at} <= 19'd0;
    end
endmodule
