// Adds up the big-endian 16-bit words in a range of a slot, at a row a cycle.
// Ranges follow each other with no gap, and their sums leave in order.
//
// The bytes in even lanes and those in odd lanes are added apart. Whichever the
// range begins with are the words' high halves. A row passes these stages:
//
//   walk   fetch   masked   groups   halves   total   result
`default_nettype none
module phd_shell_sum #(
    parameter BYTES     = 32,
    parameter SLOT_BITS = 3,
    parameter LANE_BITS = $clog2(BYTES),
    parameter ROW_BITS  = 11 - LANE_BITS
) (
    input  wire                 clk,
    input  wire                 clear,    // reset or flush

    input  wire                 start,
    output reg                  ready,
    input  wire [SLOT_BITS-1:0] slot,
    input  wire [10:0]          address,
    input  wire [10:0]          count,
    output reg                  valid,
    output wire [31:0]          result,
    input  wire                 take,

    output reg                  read,     // the walk stage holds a range
    output reg  [SLOT_BITS-1:0] read_slot,
    output reg  [ROW_BITS-1:0]  read_row,
    input  wire [8*BYTES-1:0]   read_data,
    input  wire [BYTES-1:0]     read_filled
);
    localparam SUM_BITS = 26;  // enough for 1024 words
    localparam [BYTES-1:0] ALL = {BYTES{1'b1}};

    // A range that comes while another is being walked waits here.
    reg                  waiting;
    reg [SLOT_BITS+21:0] waiting_range;
    wire [SLOT_BITS-1:0] new_slot;
    wire [10:0]          new_address, new_count;
    assign {new_slot, new_address, new_count} = waiting ? waiting_range : {slot, address, count};

    reg [LANE_BITS-1:0] first_lane;
    reg [10:0]          reach;  // from the start of this row to the end of the range
    reg                 first;

    wire whole_row = |reach[10:LANE_BITS];
    wire last      = reach <= BYTES[10:0];
    wire walk_free = !read || last;
    wire started   = start && ready;
    wire will_wait = !walk_free && (waiting || started);

    // No more ranges are let in than the queue of results can hold.
    reg [4:0] unclaimed;
    wire      claimed = valid && take;

    always @(posedge clk) begin
        if (!waiting) waiting_range <= {slot, address, count};
        first <= walk_free;
        if (walk_free) begin
            read                   <= waiting || started;
            read_slot              <= new_slot;
            {read_row, first_lane} <= new_address;
            reach                  <= new_count + {{ROW_BITS{1'b0}}, new_address[LANE_BITS-1:0]};
        end else begin
            read_row               <= read_row + 1'b1;
            reach[10:LANE_BITS]    <= reach[10:LANE_BITS] - 1'b1;
        end
        waiting <= will_wait;
        ready   <= !will_wait && !unclaimed[4];
        if (started != claimed) unclaimed <= unclaimed + {{4{claimed}}, 1'b1};
        if (clear) begin
            read      <= 1'b0;
            waiting   <= 1'b0;
            ready     <= 1'b1;
            unclaimed <= 5'd0;
        end
    end

    // What the later stages need to know of their rows. Bit 0 is the fetch stage's.
    reg [3:0] present, firsts;
    reg [2:0] odd_starts;
    reg [4:0] lasts;
    always @(posedge clk) begin
        present    <= {present[2:0], read};
        firsts     <= {firsts[2:0], first};
        odd_starts <= {odd_starts[1:0], first_lane[0]};
        lasts      <= {lasts[3:0], read && last};
        if (clear) {present, firsts, odd_starts, lasts} <= 16'd0;
    end

    // Each half is added in two steps: GROUPS sums of TERMS bytes, and then those.
    localparam GROUPS = BYTES >= 128 ? 8 : BYTES >= 32 ? 4 : 2, TERMS = BYTES / 2 / GROUPS;
    localparam GROUP_BITS = 8 + $clog2(TERMS), HALF_BITS = 7 + LANE_BITS;

    reg [BYTES-1:0]               fetch_lanes;
    wire [8*BYTES-1:0]            masked;
    reg [2*GROUPS*GROUP_BITS-1:0] groups;  // the even lanes' first
    reg [HALF_BITS-1:0]           high, low;
    reg [SUM_BITS-1:0]            total;

    function [GROUP_BITS-1:0] group_sum(input integer parity, input integer group);
        integer i;
        begin
            group_sum = {GROUP_BITS{1'b0}};
            for (i = 0; i < TERMS; i = i + 1)
                group_sum = group_sum + {{GROUP_BITS-8{1'b0}}, masked[16*(group*TERMS+i)+8*parity +: 8]};
        end
    endfunction

    function [HALF_BITS-1:0] half_sum(input integer parity);
        integer i;
        begin
            half_sum = {HALF_BITS{1'b0}};
            for (i = 0; i < GROUPS; i = i + 1)
                half_sum = half_sum + {{HALF_BITS-GROUP_BITS{1'b0}}, groups[GROUP_BITS*(parity*GROUPS+i) +: GROUP_BITS]};
        end
    endfunction

    phd_shell_hold #(.BYTES(BYTES)) hold (
        .clk(clk), .enable(present[0]), .lanes(fetch_lanes & read_filled), .data(read_data), .held(masked));

    integer n;
    always @(posedge clk) begin
        fetch_lanes <= (first ? ALL << first_lane : ALL) & (whole_row ? ALL : ~(ALL << reach[LANE_BITS-1:0]));
        if (present[1])
            for (n = 0; n < 2 * GROUPS; n = n + 1) groups[GROUP_BITS*n +: GROUP_BITS] <= group_sum(n / GROUPS, n % GROUPS);
        if (present[2])
            {high, low} <= odd_starts[2] ? {half_sum(1), half_sum(0)} : {half_sum(0), half_sum(1)};
        if (present[3])
            total <= (firsts[3] ? {SUM_BITS{1'b0}} : total)
                   + {{SUM_BITS-HALF_BITS-8{1'b0}}, high, 8'd0} + {{SUM_BITS-HALF_BITS{1'b0}}, low};
    end

    // A finished sum goes straight to the result register if nothing is before it.
    reg [SUM_BITS-1:0] queue [0:31];
    reg [4:0]          head, tail;
    reg [SUM_BITS-1:0] sum = {SUM_BITS{1'b0}};
    assign result = {{32-SUM_BITS{1'b0}}, sum};

    wire finished = lasts[4], queued = head != tail;
    wire refill   = (!valid || take) && (queued || finished);
    always @(posedge clk) begin
        if (finished) queue[tail] <= total;
        if (finished) tail <= tail + 5'd1;
        if (refill) head <= head + 5'd1;
        if (refill) sum <= queued ? queue[head] : total;
        valid <= refill || valid && !take;
        if (clear) begin
            head  <= 5'd0;
            tail  <= 5'd0;
            valid <= 1'b0;
        end
    end
endmodule
`default_nettype wire
