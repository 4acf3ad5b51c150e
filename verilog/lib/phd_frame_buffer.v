// Holds the frame that the core works on, in rows of one 32-byte beat. Bytes 0
// to 79 are registers, which the core reads and writes at will; the rest is
// distributed RAM. While `running`, the core also reads and writes 8 bytes a
// cycle at any address. Otherwise the shell reads and writes whole rows, and
// the core must write nothing.
`default_nettype none
module phd_frame_buffer (
    input  wire         clk,
    input  wire         running,

    output wire [639:0] head_q,
    input  wire [79:0]  head_we,
    input  wire [639:0] head_d,
    input  wire [10:0]  rd_addr,
    output wire [63:0]  rd_data,
    input  wire [10:0]  wr_addr,
    input  wire [63:0]  wr_data,
    input  wire [7:0]   wr_mask,

    input  wire [5:0]   put_row,
    input  wire [31:0]  put_lanes,  // the bytes to write
    input  wire [31:0]  put_keep,   // those of them that come from beat_data, and are not zero
    input  wire         put_beat,   // the write is not just of zeros
    input  wire [255:0] beat_data,
    input  wire [5:0]   get_row,
    output wire [255:0] get_data,

    output reg          wrote,      // data was written in the previous cycle,
    output wire [5:0]   wrote_row   // up to this row
);
    localparam HEAD = 80;

    // Eight bytes that run over the end of a row go on in lanes 0 to 6 of the
    // next. So the first quarter of the lanes has a row address of its own.
    function [5:0] wrapped(input [6:0] half_row);
        wrapped = half_row[6:1] ^ {&half_row[5:0], &half_row[4:0], &half_row[3:0], &half_row[2:0], &half_row[1:0], half_row[0]};
    endfunction

    wire [5:0] read_row      = running ? rd_addr[10:5] : get_row;
    wire [5:0] read_wrapped  = running ? wrapped(rd_addr[10:4]) : get_row;
    wire [5:0] write_row     = running ? wr_addr[10:5] : put_row;
    wire [5:0] write_wrapped = running ? wrapped(wr_addr[10:4]) : put_row;

    // Byte k of an access lies in column (address + k) % 8 of one of the quarters.
    function [1:0] quarter(input [4:0] address, input [2:0] column);
        quarter = column < address[2:0] ? {^address[4:3], !address[3]} : address[4:3];
    endfunction

    wire [63:0] read_columns, write_columns;
    wire [7:0]  write_mask, wrapped_we;
    wire [63:0] read_half  = rd_addr[2] ? {read_columns[31:0], read_columns[63:32]} : read_columns;
    wire [63:0] write_half = wr_addr[2] ? {wr_data[31:0], wr_data[63:32]} : wr_data;

    genvar c, q, r;
    generate
        for (c = 0; c < 8; c = c + 1) begin : column
            localparam [2:0] COLUMN = c;
            wire [31:0] quarters;
            wire [31:0] later   = {read_half[8*((c+3)%8) +: 8], read_half[8*((c+2)%8) +: 8], read_half[8*((c+1)%8) +: 8], read_half[8*c +: 8]};
            wire [31:0] earlier = {write_half[8*((c+5)%8) +: 8], write_half[8*((c+6)%8) +: 8], write_half[8*((c+7)%8) +: 8], write_half[8*c +: 8]};
            wire [7:0]  masks   = {wr_mask[(c+1)%8], wr_mask[(c+2)%8], wr_mask[(c+3)%8], wr_mask[(c+4)%8],
                                   wr_mask[(c+5)%8], wr_mask[(c+6)%8], wr_mask[(c+7)%8], wr_mask[c]};
            assign read_columns[8*c +: 8]  = pick(quarters, quarter(rd_addr[4:0], COLUMN));
            assign rd_data[8*c +: 8]       = pick(later, rd_addr[1:0]);
            assign write_columns[8*c +: 8] = pick(earlier, wr_addr[1:0]);
            assign write_mask[c]           = wr_addr[2] ? masks[{1'b1, wr_addr[1:0]}] : masks[{1'b0, wr_addr[1:0]}];

            for (q = 0; q < 4; q = q + 1) begin : lane
                localparam LANE = 8 * q + c;
                localparam [1:0] QUARTER = q;
                wire [5:0] from = q == 0 ? read_wrapped : read_row;
                wire [5:0] to   = q == 0 ? write_wrapped : write_row;
                wire       we   = put_lanes[LANE] || write_mask[c] && quarter(wr_addr[4:0], COLUMN) == QUARTER;
                wire [7:0] d    = put_keep[LANE] ? beat_data[8*LANE +: 8] : running ? write_columns[8*c +: 8] : 8'd0;

                (* ram_style = "distributed" *) reg [7:0] ram [0:63];
                integer i;
                initial for (i = 0; i < 64; i = i + 1) ram[i] = 8'd0;
                always @(posedge clk) if (we) ram[to] <= d;

                wire [7:0]  stored = ram[from];
                wire [23:0] rows;  // the three that may be registers
                for (r = 0; r < 3; r = r + 1) begin : row
                    localparam BYTE = 32 * r + LANE;
                    localparam [5:0] ROW = r;
                    if (BYTE < HEAD) begin : head
                        reg [7:0] value = 8'd0;
                        always @(posedge clk)
                            if (head_we[BYTE]) value <= head_d[8*BYTE +: 8];
                            else if (we && to == ROW) value <= d;
                        assign head_q[8*BYTE +: 8] = value;
                        assign rows[8*r +: 8] = value;
                    end else begin : tail
                        assign rows[8*r +: 8] = stored;
                    end
                end

                if (q == 0) begin : first
                    assign wrapped_we[c] = we;
                end
                assign quarters[8*q +: 8]    = pick({stored, rows}, from[1:0] | {2{|from[5:2]}});
                assign get_data[8*LANE +: 8] = quarters[8*q +: 8];
            end
        end
    endgenerate

    function [7:0] pick(input [31:0] four, input [1:0] which);
        pick = which[1] ? (which[0] ? four[31:24] : four[23:16]) : (which[0] ? four[15:8] : four[7:0]);
    endfunction

    reg [7:0] wrapped_lanes;
    reg [5:0] last_row, last_wrapped;
    always @(posedge clk) begin
        wrote         <= put_beat || |wr_mask;
        wrapped_lanes <= wrapped_we;
        last_row      <= write_row;
        last_wrapped  <= write_wrapped;
    end
    assign wrote_row = |wrapped_lanes ? last_wrapped : last_row;
endmodule
`default_nettype wire
