// Tries the AXI-Lite slave in the ways that package sim does not: with the
// datapath in reset or without a clock, with a slow master, and with 32-bit
// addresses above a base.
module bench;
    reg         clk = 0, ticking = 1, rst_n = 0, aclk = 0, areset_n = 0;
    reg         arvalid = 0, rready = 0, awvalid = 0, wvalid = 0, bready = 0;
    reg  [31:0] address = 0;
    wire        arready, rvalid, awready, wready, bvalid;
    wire [31:0] rdata;
    wire [1:0]  rresp, bresp;

    always #7 clk = !clk && ticking;
    always #2 aclk = !aclk;
    initial #100000 $finish;

    Worker #(
        .C_M_AXIS_DATA_WIDTH(256), .C_S_AXIS_DATA_WIDTH(256), .C_M_AXIS_TUSER_WIDTH(128), .C_S_AXIS_TUSER_WIDTH(128),
        .SRC_PORT_POS(16), .DST_PORT_POS(24), .C_S_AXI_DATA_WIDTH(32), .C_S_AXI_ADDR_WIDTH(32), .C_BASEADDR(32'h44020000)
    ) core (
        .axis_aclk(clk), .axis_resetn(rst_n),
        .s_axis_tdata(256'bx), .s_axis_tkeep(32'bx), .s_axis_tuser(128'bx), .s_axis_tvalid(1'b0), .s_axis_tlast(1'bx), .m_axis_tready(1'b1),
        .S_AXI_ACLK(aclk), .S_AXI_ARESETN(areset_n),
        .S_AXI_AWADDR(address), .S_AXI_AWVALID(awvalid), .S_AXI_AWREADY(awready),
        .S_AXI_WDATA(32'd0), .S_AXI_WSTRB(4'hf), .S_AXI_WVALID(wvalid), .S_AXI_WREADY(wready),
        .S_AXI_BRESP(bresp), .S_AXI_BVALID(bvalid), .S_AXI_BREADY(bready),
        .S_AXI_ARADDR(address), .S_AXI_ARVALID(arvalid), .S_AXI_ARREADY(arready),
        .S_AXI_RDATA(rdata), .S_AXI_RRESP(rresp), .S_AXI_RVALID(rvalid), .S_AXI_RREADY(rready));

    always @(posedge aclk) begin
        if (arready) arvalid <= 0;
        if (awready) awvalid <= 0;
        if (wready) wvalid <= 0;
        if (rvalid && rready) $display("read %h %0d", rdata, rresp);
        if (bvalid && bready) $display("wrote %0d", bresp);
    end

    task read(input [11:0] offset);
        begin
            @(negedge aclk) {address, arvalid} = {20'h44020, offset, 1'b1};
            wait (rvalid) repeat (5) @(negedge aclk);
            rready = 1;
            @(negedge aclk) rready = 0;
        end
    endtask

    task write(input data_first);
        begin
            @(negedge aclk) {wvalid, awvalid} = {data_first, !data_first};
            repeat (5) @(negedge aclk) if (bvalid) $display("early");
            {wvalid, awvalid} = {!data_first, data_first};
            wait (bvalid) repeat (5) @(negedge aclk);
            bready = 1;
            @(negedge aclk) bready = 0;
        end
    endtask

    initial begin
        #50 areset_n = 1;
        read('h010);
        rst_n = 1;
        #2000 $display("idle %b", ^{core.s_axis_tready, core.m_axis_tdata, core.m_axis_tkeep, core.m_axis_tuser, core.m_axis_tvalid, core.m_axis_tlast});
        ticking = 0;
        read('h000);
        read('h010);
        read('h014);
        write(0);
        write(1);
        ticking = 1;
        read('h018);
        $finish;
    end
endmodule
