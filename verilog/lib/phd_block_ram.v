`default_nettype none

// A memory that is never read where it is being written. It is cut into columns
// that each fit a RAMB18, because Yosys 0.23 aborts on a dual-port RAMB36.
module phd_block_ram #(
    parameter WIDTH        = 40,
    parameter ADDRESS_BITS = 6
) (
    input  wire                    clk,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0]        write_data,
    input  wire                    read,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output wire [WIDTH-1:0]        read_data
);
    localparam ROWS   = 1 << ADDRESS_BITS;
    localparam COLUMN = ROWS <= 512 ? 36 : ROWS <= 16384 ? 18432 / ROWS : 1;

    genvar low;
    generate
        for (low = 0; low < WIDTH; low = low + COLUMN) begin : column
            localparam BITS = WIDTH - low < COLUMN ? WIDTH - low : COLUMN;
            (* ram_style = "block", no_rw_check *) reg [BITS-1:0] memory [0:ROWS-1];
            reg [BITS-1:0] out;
            assign read_data[low +: BITS] = out;

            always @(posedge clk) begin
                if (write) memory[write_address] <= write_data[low +: BITS];
                if (read) out <= memory[read_address];
            end

`ifndef SYNTHESIS
            // Nothing depends on these zeros, which only keep X out of a simulation.
            integer i;
            initial begin
                out = 0;
                for (i = 0; i < ROWS; i = i + 1) memory[i] = 0;
            end
`endif
        end
    endgenerate
endmodule

`default_nettype wire
