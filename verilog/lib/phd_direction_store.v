`default_nettype none

// The memory that outlasts a request: the slots' records, and the stored
// conditions that the byte-serial machine runs.
//
// Each condition has a page. It holds the instructions as they came in the
// request, and then a zero byte. The records lie in the top quarter of the
// first pages, which no condition reaches.
module phd_direction_store #(
    parameter PAGE_BITS   = 2,   // 0 if there are no conditions; else PAGE_BITS + OFFSET_BITS is at least 11
    parameter OFFSET_BITS = 9
) (
    input  wire       clk,

    input  wire       read_record,
    input  wire       write_record,
    input  wire [4:0] slot,

    input  wire       read_condition,
    input  wire       write_condition,
    input  wire [(PAGE_BITS > 0 ? PAGE_BITS : 1)-1:0] page,

    input  wire [OFFSET_BITS-1:0] offset,  // in the page or the record
    input  wire [7:0] write_data,
    output wire [7:0] read_data
);
    localparam ADDRESS_BITS = PAGE_BITS > 0 ? PAGE_BITS + OFFSET_BITS : 9;
    localparam QUARTER_BITS = OFFSET_BITS - 2;

    wire [8:0]              record_address = {slot, offset[3:0]};
    wire [ADDRESS_BITS-1:0] address;
    wire                    write;
    generate
        if (PAGE_BITS > 0) begin : paged
            wire [PAGE_BITS+10:0] spread = {{PAGE_BITS{1'b0}}, record_address[8:QUARTER_BITS], 2'b11, record_address[QUARTER_BITS-1:0]};
            assign address = read_record || write_record ? spread[ADDRESS_BITS-1:0] : {page, offset};
            assign write   = write_record || write_condition && !read_record && offset[QUARTER_BITS +: 2] != 2'b11;
            wire unused = &{1'b0, spread};
        end else begin : records_only
            assign address = record_address;
            assign write   = write_record;
            wire unused = &{1'b0, write_condition, page, offset};
        end
    endgenerate

    wire read = read_record || read_condition;

    // Yosys 0.23 aborts on a memory that needs a RAMB36, so this one is cut into
    // columns, and for synthesis also into banks, that each fit a RAMB18.
    localparam TILE_BITS = 14;
`ifdef SYNTHESIS
    localparam ROW_BITS = ADDRESS_BITS < TILE_BITS ? ADDRESS_BITS : TILE_BITS;
`else
    localparam ROW_BITS = ADDRESS_BITS;
`endif
    localparam COLUMN = ROW_BITS <= TILE_BITS - 3 ? 8 : ROW_BITS < TILE_BITS ? 1 << TILE_BITS - ROW_BITS : 1;
    localparam BANKS  = 1 << ADDRESS_BITS - ROW_BITS;

    wire [ROW_BITS-1:0]     row  = address[ROW_BITS-1:0];
    wire [ADDRESS_BITS-1:0] bank = address >> ROW_BITS;
    wire [8*BANKS-1:0]      outputs;
    reg  [ADDRESS_BITS-1:0] read_bank = 0;

    always @(posedge clk) if (read) read_bank <= bank;
    assign read_data = outputs[8 * read_bank +: 8];

    genvar low;
    generate
        for (low = 0; low < 8 * BANKS; low = low + COLUMN) begin : tile
            (* ram_style = "block", no_rw_check *) reg [COLUMN-1:0] memory [0:(1 << ROW_BITS)-1];
            reg [COLUMN-1:0] out;
            assign outputs[low +: COLUMN] = out;

            always @(posedge clk) begin
                if (write && bank == low / 8) memory[row] <= write_data[low % 8 +: COLUMN];
                if (read) out <= memory[row];
            end

            // The records start as zeros.
            integer i;
            initial
                for (i = 0; i < (low < 8 ? 512 : 0); i = i + 1)
                    memory[PAGE_BITS > 0 ? i + 3 * ((i >> QUARTER_BITS) + 1 << QUARTER_BITS) : i] = 0;
        end
    endgenerate
endmodule

`default_nettype wire
