// The baseline: about the least that a logic analyser can be. It records one
// 32-bit signal in a ring of 512 entries, and stops after a chosen value.
//
// Its link is a shift register, as on a JTAG chain, lowest bit first. `update`
// obeys the {arm, address, trigger} shifted in, and `capture` loads {armed, the
// ring's next address, the entry at address} to be shifted out.
`default_nettype none
module analyser (
    input  wire        clk,
    input  wire        rst_n,
    input  wire [31:0] probe,
    input  wire        probe_valid,
    input  wire        shift,
    input  wire        update,
    input  wire        capture,
    input  wire        serial_in,
    output wire        serial_out
);
    (* no_rw_check *) reg [31:0] ring [0:511];
    reg [41:0] chain;
    reg [31:0] trigger, entry;
    reg [8:0]  head;
    reg        armed;

    wire record = armed && probe_valid;
    assign serial_out = chain[0];

    always @(posedge clk) begin
        if (record) ring[head] <= probe;
        if (update) {entry, trigger} <= {ring[chain[40:32]], chain[31:0]};

        if (capture) chain <= {armed, head, entry};
        else if (shift) chain <= {serial_in, chain[41:1]};

        if (!rst_n) head <= 9'd0;
        else if (record) head <= head + 9'd1;

        if (!rst_n) armed <= 1'b0;
        else if (update) armed <= chain[41];
        else if (record && probe == trigger) armed <= 1'b0;
    end
endmodule
`default_nettype wire
