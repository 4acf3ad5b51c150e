// Triggers the analyser on 1000 in a count from 0, and prints what it holds at address 487.
module bench;
    reg        clk = 0, rst_n = 0, shift = 0, update = 0, capture = 0, counting = 0;
    reg [41:0] word;
    reg [31:0] count = 0;
    wire       out;
    analyser analyser (clk, rst_n, count, counting, shift, update, capture, word[0], out);

    always #1 clk = !clk;
    always @(posedge clk) begin
        if (counting) count <= count + 1;
        if (shift) word <= {out, word[41:1]};
    end

    task exchange(input [41:0] command);
        begin
            {word, shift} = {command, 1'b1};
            #84 {shift, update} = 2'b01;
            #2 {update, capture} = 2'b01;
            #2 capture = 0;
        end
    endtask

    initial begin
        #4 rst_n = 1;
        exchange({1'b1, 9'd0, 32'd1000});
        counting = 1;
        #4000 exchange({1'b0, 9'd487, 32'd0});
        exchange(0);
        $display("next %0d entry %0d", word[40:32], word[31:0]);
        $finish;
    end
endmodule
