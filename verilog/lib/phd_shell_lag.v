// Writes the ring from the queue's output register alone, which saves the 256 LUTs, at
// 256 bits, of a multiplexer and a mask. A beat that bypassed the queue reaches that
// register three cycles after the loader took it, so its address is kept until then.
//
// That suits a core that reaches the frame only through its header, and keeps
// it for at least two cycles. The sender then reads no row before it is written.
`default_nettype none
module phd_shell_lag #(
    parameter ADDRESS_BITS = 9
) (
    input  wire                    clk,
    input  wire                    bypass,  // these two are phd_shell_queue's
    input  wire                    trailing,

    input  wire                    load,
    input  wire [ADDRESS_BITS-1:0] load_address,
    output wire                    write,
    output wire [ADDRESS_BITS-1:0] write_address
);
    // Without the reset of the first, Yosys makes shift registers of these, at a LUT for each bit.
    reg [ADDRESS_BITS-1:0] after1 = 0, after2 = 0, after3 = 0;
    always @(posedge clk) {after3, after2, after1} <= {after2, after1, load ? load_address : {ADDRESS_BITS{1'b0}}};

    assign write         = trailing || load && !bypass;
    assign write_address = trailing ? after3 : load_address;
endmodule
`default_nettype wire
