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
    input  wire [8:0] record_address,
    input  wire [7:0] record_data,

    input  wire       read_condition,
    input  wire       write_condition,
    input  wire [(PAGE_BITS > 0 ? PAGE_BITS : 1)-1:0] page,
    input  wire [OFFSET_BITS-1:0] offset,
    input  wire [7:0] condition_data,

    output reg  [7:0] read_data
);
    localparam ADDRESS_BITS = PAGE_BITS > 0 ? PAGE_BITS + OFFSET_BITS : 9;
    localparam RECORD_SPAN  = PAGE_BITS > 0 ? 2048 : 512;

    wire [ADDRESS_BITS-1:0] address;
    wire                    write;
    generate
        if (PAGE_BITS > 0) begin : paged
            localparam QUARTER_BITS = OFFSET_BITS - 2;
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

    wire       read       = read_record || read_condition;
    wire [7:0] write_data = write_record ? record_data : condition_data;

    (* ram_style = "block" *) reg [7:0] memory [0:(1 << ADDRESS_BITS)-1];
    always @(posedge clk)
        if (write) memory[address] <= write_data;
        else if (read) read_data <= memory[address];

    integer i;
    initial for (i = 0; i < RECORD_SPAN; i = i + 1) memory[i] = 0;
endmodule

`default_nettype wire
