// Prints the tags of the messages 00, 00 01, and so on, under the key 00 to 0f.
`default_nettype none
module siphash_bench;
    reg clk = 0;
    always #1 clk = !clk;

    integer    length = 0, sent = 0, received = 0, seed = 1;
    reg        start = 1, willing = 0;
    wire [7:0] tag;
    wire       in_ready, tag_valid;
    wire       ended = sent == 16 + length;
    wire [7:0] data  = sent < 16 ? sent : sent - 16;

    phd_siphash hash (
        .clk(clk), .start(start), .in_data(data), .in_valid(willing && !ended), .in_end(ended), .in_ready(in_ready),
        .tag_data(tag), .tag_valid(tag_valid), .tag_ready(willing));

    always @(posedge clk) begin
        start   <= 0;
        willing <= $random(seed) % 4 != 0;
        if (start) {sent, received} <= 0;
        else if (willing && !ended && in_ready) sent <= sent + 1;
        else if (willing && tag_valid) begin
            $write("%h", tag);
            received <= received + 1;
            if (received == 7) begin
                $display;
                if (length == 63) $finish(0);
                {start, length} <= {1'b1, length + 32'd1};
            end
        end
    end
    initial #100000 $finish(0);
endmodule
