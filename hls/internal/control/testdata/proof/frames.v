// A frame top's m_axis keeps the AXI rule, whatever its core and its controller
// do: a beat that is offered stays as it is until it is taken.
module proof (input wire clk);
    wire         axis_resetn;   // dut.axis_resetn
    wire         m_axis_tvalid; // dut.m_axis_tvalid
    wire         m_axis_tready; // dut.m_axis_tready
    wire         m_axis_tlast;  // dut.m_axis_tlast
    wire [63:0]  m_axis_tdata;  // dut.m_axis_tdata
    wire [7:0]   m_axis_tkeep;  // dut.m_axis_tkeep
    wire [127:0] m_axis_tuser;  // dut.m_axis_tuser
    wire         fetching;      // dut.mailbox_.fetching
    wire         shifting;      // dut.mailbox_.shifting
    wire         fetch_waits;   // dut.sender.fetch_waits

    Mark dut (.axis_aclk(clk));

    wire [201:0] offer = {m_axis_tvalid, m_axis_tlast, m_axis_tdata, m_axis_tkeep, m_axis_tuser};
    reg  [201:0] offered = 0;
    reg          refused = 0, was_reset = 0;
    always @(posedge clk) begin
        {refused, offered} <= {was_reset && axis_resetn && m_axis_tvalid && !m_axis_tready, offer};
        if (!axis_resetn) was_reset <= 1;
    end

    always @* begin
        if (refused) assert (offer == offered);
        // A beat of a reply is put together only while nothing is offered.
        if (was_reset && (fetching || shifting)) assert (fetch_waits && !m_axis_tvalid);
    end
endmodule
