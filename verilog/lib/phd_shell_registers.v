// The AXI-Lite slave: an identity at 0x000 and four counters from 0x010. Other
// addresses read as zero, and writes do nothing. Every access is answered. The
// counters are fetched from the datapath's clock domain by a handshake; if that
// clock stands still, the read ends with SLVERR.
`default_nettype none
module phd_shell_registers (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        received,
    input  wire        sent,
    input  wire        drop,
    input  wire        faulted,

    input  wire        S_AXI_ACLK,
    input  wire        S_AXI_ARESETN,
    input  wire        S_AXI_AWVALID,
    output reg         S_AXI_AWREADY = 1'b1,
    input  wire        S_AXI_WVALID,
    output reg         S_AXI_WREADY = 1'b1,
    output wire [1:0]  S_AXI_BRESP,
    output wire        S_AXI_BVALID,
    input  wire        S_AXI_BREADY,
    input  wire [11:0] read_address,
    input  wire        S_AXI_ARVALID,
    output wire        S_AXI_ARREADY,
    output reg  [31:0] S_AXI_RDATA = 32'd0,
    output reg  [1:0]  S_AXI_RRESP = 2'd0,
    output reg         S_AXI_RVALID = 1'b0,
    input  wire        S_AXI_RREADY
);
    localparam [31:0] IDENTITY = {"PhD", 8'd1};
    localparam [1:0]  OKAY = 2'd0, SLVERR = 2'd2;

    wire unused = &{1'b0, read_address[1:0]};

    // A change of `ask` requests a value, and `tell` follows once it is steady.
    // Neither is reset, so either domain may be reset alone.
    reg ask = 1'b0, tell = 1'b0;
    (* ASYNC_REG = "TRUE" *) reg [1:0] ask_sync = 2'd0, tell_sync = 2'd0;
    reg [1:0]  which = 2'd0;
    reg        counter = 1'b0, identity = 1'b0;
    reg [31:0] value = 32'd0;

    reg [31:0] frames_in, frames_out, drops, faults;
    always @(posedge clk) begin
        if (!rst_n) begin
            {frames_in, frames_out, drops, faults} <= 128'd0;
        end else begin
            if (received) frames_in <= frames_in + 32'd1;
            if (sent) frames_out <= frames_out + 32'd1;
            if (drop) drops <= drops + 32'd1;
            if (faulted) faults <= faults + 32'd1;
        end

        ask_sync <= {ask_sync[0], ask};
        tell     <= ask_sync[1];
        if (tell != ask_sync[1])
            value <= !counter ? 32'd0 : which[1] ? (which[0] ? faults : drops) : (which[0] ? frames_out : frames_in);
    end

    reg       busy = 1'b0, asked = 1'b0;
    reg [8:0] waited = 9'd0;
    wire      settled = ask == tell_sync[1];
    wire      finish  = busy && (identity || asked && settled || waited[8]);

    assign S_AXI_ARREADY = !busy && !S_AXI_RVALID;
    always @(posedge S_AXI_ACLK) begin
        tell_sync <= {tell_sync[0], tell};
        waited    <= busy ? waited + 9'd1 : 9'd0;
        asked     <= busy && (asked || settled);
        if (busy && !asked && settled) ask <= !ask;

        if (S_AXI_ARVALID && S_AXI_ARREADY) begin
            which    <= read_address[3:2];
            counter  <= read_address[11:4] == 8'h01;
            identity <= read_address[11:2] == 10'd0;
        end
        if (finish) begin
            S_AXI_RDATA <= identity ? IDENTITY : value;
            S_AXI_RRESP <= waited[8] ? SLVERR : OKAY;
        end

        if (!S_AXI_ARESETN) begin
            {busy, S_AXI_RVALID} <= 2'b00;
        end else begin
            busy         <= busy ? !finish : S_AXI_ARVALID && S_AXI_ARREADY;
            S_AXI_RVALID <= finish || S_AXI_RVALID && !S_AXI_RREADY;
        end
    end

    // A write's address and data may come in either order.
    assign S_AXI_BVALID = !S_AXI_AWREADY && !S_AXI_WREADY;
    assign S_AXI_BRESP  = OKAY;
    always @(posedge S_AXI_ACLK) begin
        if (!S_AXI_ARESETN || S_AXI_BVALID && S_AXI_BREADY) begin
            {S_AXI_AWREADY, S_AXI_WREADY} <= 2'b11;
        end else begin
            if (S_AXI_AWVALID) S_AXI_AWREADY <= 1'b0;
            if (S_AXI_WVALID) S_AXI_WREADY <= 1'b0;
        end
    end
endmodule
`default_nettype wire
