// Queues a directed core's data frames, so that they are never in the way of a
// direction packet, and keeps each until the core has returned it, so that a
// flush can offer it again. An empty queue is bypassed, and costs no cycle. The
// beat then still trails through the memory, for the sake of phd_shell_lag.
//
//   base ........ head ........ committed ........ tail
//   not yet       next to       start of the       next to
//   returned      be read       frame arriving     be written
//
// The frame that is arriving is "open". Its beats may go on to the loader at
// once, but if it is then rejected they are taken back, wherever they are.
//
// A frame is admitted while the frames behind the oldest one make up at most
// 128 blocks of 32 bytes, whatever the bus. With no room, the queue holds rx
// back while the core makes progress. If the core is stopped, or has spent
// 65,536 cycles on one frame, it drops data frames.
`default_nettype none
module phd_shell_queue #(
    parameter BYTES     = 32,
    parameter SLOT_BITS = 3,
    parameter TIME      = 1,  // whether frames carry a time stamp
    parameter LANE_BITS = $clog2(BYTES),
    parameter ROW_BITS  = 11 - LANE_BITS
) (
    input  wire                 clk,
    input  wire                 rst_n,

    input  wire                 rx_valid,
    output wire                 rx_ready,
    input  wire [8*BYTES-1:0]   rx_data,
    input  wire [BYTES-1:0]     rx_keep,
    input  wire [LANE_BITS:0]   rx_count,
    input  wire [ROW_BITS-1:0]  rx_row,
    input  wire                 rx_last,
    input  wire                 rx_bad,
    input  wire [10:0]          rx_len,
    input  wire [7:0]           rx_src,
    input  wire [63:0]          rx_time,
    input  wire                 rx_job,
    input  wire                 rx_packet,   // this beat has the EtherType of direction packets
    input  wire                 rx_request,  // the mailbox wants this beat
    input  wire                 mailbox_ready,

    output wire                 beat_valid,
    input  wire                 beat_ready,
    output wire [8*BYTES-1:0]   beat_data,   // zero past the frame's end
    output wire                 beat_last,
    output wire [10:0]          beat_len,
    output wire [7:0]           beat_src,
    output wire [63:0]          beat_time,
    output wire                 abandon,

    output reg                  bypass,      // the beat comes from rx, and not from front_data
    output wire [8*BYTES-1:0]   front_data,
    output wire                 trailing,    // that is the beat which bypassed the queue three cycles ago

    input  wire                 in_valid,
    input  wire [SLOT_BITS-1:0] in_slot,
    input  wire [10:0]          in_len,
    input  wire [ROW_BITS-1:0]  in_last_row,
    input  wire                 core_has_frame,
    input  wire                 out_valid,
    input  wire                 out_taken,
    input  wire [SLOT_BITS-1:0] out_slot,
    input  wire                 out_job,
    input  wire                 flush,

    input  wire                 stopped,
    output reg                  pending,     // some frame has yet to be returned
    output reg                  drop
);
    // The memory holds the 128 blocks, a longest frame on either side, and a job.
    localparam POINTER_BITS = BYTES < 32 ? 10 : 9;
    localparam [8:0] BLOCKS = 9'd128;

    // Where a frame's last byte lies. The bits from LOW up are enough to tell its last row and its last block.
    localparam LOW = LANE_BITS < 5 ? LANE_BITS : 5;
    wire [10:0] rx_end = {rx_row, rx_count[LANE_BITS-1:0] - 1'b1}, in_end = {in_last_row, in_len[LANE_BITS-1:0] - 1'b1};

    // Admission.
    reg [8:0]  credit;  // the blocks to spare, in two's complement
    reg [16:0] age;     // the cycles since the core last gave a result
    reg        shedding;  // frames that find no room are dropped
    reg        rejected;  // the rest of this frame is to be ignored

    wire room = !credit[8] || rx_job;
    assign rx_ready = mailbox_ready && (room || shedding);

    wire taken   = rx_valid && rx_ready;
    wire offered = rx_valid && mailbox_ready && room && !rejected;
    wire unfit   = rx_bad || rx_packet;
    wire push    = offered && !unfit;
    wire reject  = offered && unfit;
    wire commit  = push && rx_last;

    // The ends of the frames that the core has, or is being offered.
`ifndef YOSYS
    (* ram_style = "distributed" *)
`endif
    reg [10:LOW] ends [0:(1<<SLOT_BITS)-1];
    always @(posedge clk) if (in_valid) ends[in_slot] <= in_end[10:LOW];
    wire [10:LOW] oldest_end = ends[out_slot];

    // Only the frames behind the oldest count against the credit, so a frame's blocks
    // are refunded once it has become the oldest. A job costs none. A frame has one block
    // more than the number of its last: that is a carry into the refund, and ~n is -(n+1).
    reg        still_offered, refunded;
    reg  [6:0] refund;
    wire       refunds  = (core_has_frame || still_offered && in_valid) && !refunded;
    wire [9:0] restored = {credit, 1'b1} + {3'd0, refund};

    always @(posedge clk) begin
        still_offered <= in_valid && !core_has_frame;
        refunded      <= (refunded || refunds) && !out_taken;
        refund        <= refunds && !out_job ? {oldest_end[10:5], 1'b1} : 7'd0;
        credit        <= commit && !rx_job ? restored[9:1] + {3'b111, ~rx_end[10:5]} : restored[9:1];

        if (!core_has_frame && !in_valid || out_valid || stopped) age <= 17'd0;
        else if (!age[16]) age <= age + 17'd1;
        shedding <= stopped || age[16];

        if (taken) rejected <= !rx_last && !push;
        drop <= taken && rx_last && (rx_bad || !push && !rx_request);

        if (!rst_n) begin
            refunded <= 1'b0;
            refund   <= 7'd0;
            credit   <= BLOCKS;
            shedding <= 1'b0;
            rejected <= 1'b0;
            drop     <= 1'b0;
        end
    end

    // A beat's lanes are stored in a code that one LUT a lane can undo: which groups of
    // lanes are begun, and which lanes after its first the last of those has.
    localparam GROUP = BYTES < 64 ? 4 : 8, GROUPS = BYTES / GROUP, GROUP_BITS = $clog2(GROUP);
    localparam TAG_BITS    = 8 + 11 + 1;
    localparam STORED_BITS = (TIME != 0 ? 64 : 0) + TAG_BITS + GROUPS + GROUP - 1 + 8 * BYTES;

    wire [GROUP_BITS-1:0] in_group = rx_count[GROUP_BITS-1:0];
    wire [GROUP-1:0]      rx_rest  = in_group == 0 ? {GROUP{1'b1}} : ~({GROUP{1'b1}} << in_group);
    wire [GROUPS-1:0]     rx_begun, fetched_begun;
    wire [GROUP-1:1]      fetched_rest;
    wire [BYTES-1:0]      fetched_lanes;
    wire [GROUPS-1:0]     fetched_whole = fetched_begun >> 1;
    genvar g;
    generate
        for (g = 0; g < GROUPS; g = g + 1) begin : group
            assign rx_begun[g] = rx_keep[GROUP*g];
            assign fetched_lanes[GROUP*g +: GROUP] = {GROUP{fetched_begun[g]}} & {fetched_rest | {GROUP-1{fetched_whole[g]}}, 1'b1};
        end
    endgenerate

    // A beat is read through two registers: `fetched`, in the RAM, and `front`.
    reg [POINTER_BITS-1:0] base, head, committed, tail;
    reg                    rewinding, fetched_valid, front_valid;
    reg [2:0]              bypassed = 3'd0;  // the beat at head, in fetched and in front has already been given out

    wire front_moves   = !front_valid || beat_ready;
    wire fetched_moves = !fetched_valid || front_moves;
    wire unread        = head != tail;

    wire [TAG_BITS-1:0]    rx_tag = {rx_src, rx_len, rx_last};
    wire [TAG_BITS-1:0]    fetched_tag;
    wire [8*BYTES-1:0]     fetched_data, rx_masked;
    wire [STORED_BITS-1:0] fetched;
    assign {fetched_tag, fetched_begun, fetched_rest, fetched_data} = fetched[TAG_BITS+GROUPS+GROUP+8*BYTES-2:0];

    wire [TAG_BITS+GROUPS+GROUP+8*BYTES+62:0] stamped = {rx_time, rx_tag, rx_begun, rx_rest[GROUP-1:1], rx_data};
    wire unused = &{1'b0, stamped, rx_count, rx_rest[0], rx_end, in_end, in_len, restored[0]};

    phd_block_ram #(.WIDTH(STORED_BITS), .ADDRESS_BITS(POINTER_BITS)) beats (
        .clk(clk),
        .write(offered), .write_address(tail), .write_data(stamped[STORED_BITS-1:0]),
        .read(fetched_moves && unread), .read_address(head), .read_data(fetched));

    reg [TAG_BITS-1:0] front_tag;
    reg [63:0]         front_time;
    always @(posedge clk) if (front_moves) {front_time, front_tag} <= {fetched[STORED_BITS-1 -: 64], fetched_tag};
    phd_shell_hold #(.BYTES(BYTES)) front (
        .clk(clk), .enable(front_moves && (fetched_valid || bypassed[1])), .lanes(fetched_lanes), .data(fetched_data), .held(front_data));
    phd_shell_mask #(.BYTES(BYTES)) mask (.lanes(rx_keep), .data(rx_data), .masked(rx_masked));

    assign trailing   = bypassed[2];
    assign beat_valid = bypass ? offered : front_valid;
    assign beat_data  = bypass ? rx_masked : front_data;
    assign beat_time  = bypass ? rx_time : front_time;
    assign {beat_src, beat_len, beat_last} = bypass ? rx_tag : front_tag;

    // Each flag says that the open frame has reached that position, so that a reject
    // must remove its beats from there.
    reg  head_was_open, fetched_open, front_open, loader_open;
    wire head_open = head_was_open || head == committed;
    assign abandon = reject && (bypass || loader_open || front_open);

    wire takes_back = reject && head_open;
    always @(posedge clk)
        if (!rst_n) head <= {POINTER_BITS{1'b0}};
        else if (rewinding || takes_back || fetched_moves && unread) head <= rewinding ? base : takes_back ? committed : head + 1'b1;

    reg                retiring;
    reg [ROW_BITS-1:0] retiring_last_row;

    always @(posedge clk) begin
        if (push) tail <= tail + 1'b1;
        if (commit) committed <= tail + 1'b1;
        bypassed <= {bypassed[1:0], bypass && push && beat_ready};
        bypass <= bypass ? !push || beat_ready : !unread && !fetched_valid && !front_valid && !offered;

        head_was_open <= head_open;
        if (fetched_moves) {fetched_valid, fetched_open} <= {unread && !bypassed[0], unread && !bypassed[0] && head_open};
        if (front_moves) {front_valid, front_open} <= {fetched_valid, fetched_open};
        if (beat_valid && beat_ready && (bypass || front_open)) loader_open <= 1'b1;

        if (reject) begin
            tail <= committed;
            if (fetched_moves ? head_open : fetched_open) fetched_valid <= 1'b0;
            if (front_moves ? fetched_open : front_open) front_valid <= 1'b0;
        end
        if (commit || reject || flush || rewinding || !rst_n) begin
            head_was_open <= 1'b0;
            fetched_open  <= 1'b0;
            front_open    <= 1'b0;
            loader_open   <= 1'b0;
        end

        // base follows a result by a cycle, and so head follows a flush by one.
        {retiring, retiring_last_row} <= {out_taken, oldest_end[10:LANE_BITS]};
        if (retiring) base <= base + {{POINTER_BITS-ROW_BITS{1'b0}}, retiring_last_row} + 1'b1;
        rewinding <= flush;
        if (flush || rewinding) begin
            bypass        <= 1'b0;
            fetched_valid <= 1'b0;
            front_valid   <= 1'b0;
        end

        pending <= !head_open || fetched_valid && !fetched_open || front_valid && !front_open
                || in_valid || core_has_frame || rewinding;

        if (!rst_n) begin
            base          <= {POINTER_BITS{1'b0}};
            committed     <= {POINTER_BITS{1'b0}};
            tail          <= {POINTER_BITS{1'b0}};
            bypass        <= 1'b1;
            bypassed      <= 3'd0;
            fetched_valid <= 1'b0;
            front_valid   <= 1'b0;
            retiring      <= 1'b0;
            rewinding     <= 1'b0;
            pending       <= 1'b0;
        end
    end
endmodule
`default_nettype wire
