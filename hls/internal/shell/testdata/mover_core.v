// A core that does what its frame says, so that a test can reach every corner
// of the frame buffer. mover_test.go has the same in Go.
module Mover_core (
    input  wire         clk,
    input  wire         rst_n,
    input  wire         start,
    output wire         ready,
    output wire         done,
    output wire         fault,
    input  wire         stopped,
    output wire [10:0]  ret0,
    output wire [7:0]   ret1,
    input  wire [639:0] head_q,
    output wire [79:0]  head_we,
    output wire [639:0] head_d,
    output wire [10:0]  rd_addr,
    input  wire [63:0]  rd_data,
    output wire [10:0]  wr_addr,
    output wire [63:0]  wr_data,
    output wire [7:0]   wr_mask
);
    reg        busy;
    reg [23:0] cycles;
    always @(posedge clk) begin
        busy   <= rst_n && (busy ? !done : start && ready);
        cycles <= busy ? cycles + 24'd1 : 24'd1;
    end

    assign ready   = !busy && !stopped;
    assign done    = busy && cycles >= head_q[8*24 +: 24];
    assign ret0    = head_q[8*16 +: 11];
    assign rd_addr = head_q[8*18 +: 11];
    assign wr_addr = head_q[8*20 +: 11];
    assign wr_data = rd_data;
    assign wr_mask = done ? head_q[8*22 +: 8] : 8'd0;
    assign ret1    = head_q[8*23 +: 8];
    assign fault   = done && head_q[8*27];
    assign head_we = {done && head_q[8*28], 79'd0};
    assign head_d  = {8'h79, 632'd0};
endmodule
