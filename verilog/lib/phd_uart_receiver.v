`default_nettype none

// Receives bytes from a serial line: 8 data bits, no parity, 1 stop bit. Each bit
// is sampled once, near its middle. A byte without its stop bit is dropped.
module phd_uart_receiver #(
    parameter integer CLOCKS_PER_BIT = 104
) (
    input  wire       clk,
    input  wire       rst_n,
    input  wire       line,
    output reg  [7:0] data = 0,
    output reg        valid = 0   // for one cycle
);
    localparam integer TIMER_BITS = $clog2(CLOCKS_PER_BIT);
    localparam integer FULL = CLOCKS_PER_BIT - 1, HALF = CLOCKS_PER_BIT / 2 - 1;
    localparam [3:0] IDLE = 0, START_BIT = 1, STOP_BIT = 10;

    (* async_reg = "true" *) reg [1:0] synchroniser = 2'b11;
    reg [TIMER_BITS-1:0] timer = 0;
    reg [3:0]            position = IDLE;

    wire level  = synchroniser[1];
    wire sample = timer == 0;

    always @(posedge clk) begin
        synchroniser <= {synchroniser[0], line};
        valid        <= sample && position == STOP_BIT && level;

        if (position == IDLE) timer <= HALF[TIMER_BITS-1:0];
        else if (sample) timer <= FULL[TIMER_BITS-1:0];
        else timer <= timer - 1'b1;

        if (sample && position != STOP_BIT) data <= {level, data[7:1]};

        if (!rst_n) position <= IDLE;
        else if (position == IDLE) position <= level ? IDLE : START_BIT;
        else if (sample) position <= position == STOP_BIT || position == START_BIT && level ? IDLE : position + 1'b1;
    end
endmodule

`default_nettype wire
