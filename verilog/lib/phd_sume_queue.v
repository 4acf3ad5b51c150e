// Sorts s_axis into direction packets, for the mailbox, and data frames, which
// queue for the loader so that they are never in a packet's way. An empty queue
// is bypassed, and costs no cycle.
//
// A full queue holds s_axis back while the core makes progress. If the core is
// stopped, or has spent 65,536 cycles on one frame, it drops data frames.
`default_nettype none
module phd_sume_queue #(
    parameter [7:0] DIRECTION_PORTS = 8'haa
) (
    input  wire         clk,
    input  wire         rst_n,

    input  wire [255:0] s_axis_tdata,
    input  wire [31:0]  s_axis_tkeep,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         rx_first,
    input  wire         rx_skip,
    input  wire         rx_last,
    input  wire         rx_bad,
    input  wire [10:0]  rx_len,
    input  wire [7:0]   rx_src,

    output wire [255:0] beat_data,
    output wire [31:0]  beat_keep,
    output wire [10:0]  beat_len,
    output wire [7:0]   beat_src,
    output wire         beat_last,
    output wire         beat_bad,
    output wire         beat_valid,
    input  wire         beat_ready,

    input  wire         mailbox_free,
    output reg          request,  // the mailbox has just taken a whole packet

    input  wire         awake,
    input  wire         running,
    input  wire         stopped,
    input  wire         loading,
    input  wire         unsent,
    output wire         pending,
    output reg          drop
);
    localparam BITS = 256 + 32 + 11 + 8 + 2;

    (* ram_style = "block", no_rw_check *) reg [BITS-1:0] ram [0:255];
    reg [BITS-1:0] front;
    reg [7:0]      head, tail;
    reg            front_valid, bypass;

    // A frame is admitted whole, so 49 beats more than this must fit.
    wire [7:0] used = tail - head;
    wire       room = used < 8'd128;

    reg [16:0] age;
    reg        shedding;
    reg        known_data;  // the first beat that s_axis is holding is not a packet's
    reg        in_data, in_packet;

    wire packet  = s_axis_tdata[111:96] == 16'hb588;
    wire trusted = rx_src != 8'd0 && (rx_src & ~DIRECTION_PORTS) == 8'd0;

    assign s_axis_tready = !rx_first || awake && (room || shedding) && (mailbox_free || known_data);

    wire taken = s_axis_tvalid && s_axis_tready && !rx_skip;
    wire data  = rx_first ? !packet && room : in_data;
    wire offer = taken && data;
    wire push  = offer && !(bypass && beat_ready);
    wire empty = head == tail;
    wire moves = !front_valid || beat_ready;

    wire [BITS-1:0] beat = {s_axis_tdata, s_axis_tkeep, rx_len, rx_src, rx_last, rx_bad};
    assign {beat_data, beat_keep, beat_len, beat_src, beat_last, beat_bad} = bypass ? beat : front;
    assign beat_valid = bypass ? offer : front_valid;
    assign pending    = !bypass || loading || unsent;

    always @(posedge clk) begin
        ram[tail] <= beat;
        if (moves) front <= ram[head];

        if (rx_first) {in_data, in_packet} <= {data, packet && trusted};

        if (!running || stopped) age <= 17'd0;
        else if (!age[16]) age <= age + 17'd1;

        if (!rst_n) begin
            {head, tail} <= 16'd0;
            {bypass, front_valid, shedding, known_data, request, drop} <= 6'b100000;
        end else begin
            if (push) tail <= tail + 8'd1;
            if (moves && !empty) head <= head + 8'd1;
            if (moves) front_valid <= !empty;
            bypass     <= !push && empty && moves;
            shedding   <= stopped || age[16];
            known_data <= s_axis_tvalid && !s_axis_tready && !packet;
            request    <= taken && rx_last && !rx_bad && in_packet;
            drop       <= taken && rx_last && (rx_bad || !in_data && !in_packet);
        end
    end
endmodule
`default_nettype wire
