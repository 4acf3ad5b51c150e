// Adds up the big-endian 16-bit words in a range of a slot, at a row a cycle.
// Ranges follow each other with no gap, and their sums leave in order.
//
// The bytes in even lanes and those in odd lanes are added apart. Whichever the
// range begins with are the words' high halves. A row spends a cycle in each of:
//
//   fetch   the ring's output
//   masked  the row, with zeros outside the range
//   groups  sums of a few even or a few odd bytes; only if SPLIT is 1
//   halves  the sum of all high halves, and that of all low ones
//   total   of the range so far; after its last row also in `result`, or queued
`default_nettype none
module phd_shell_sum #(
    parameter BYTES     = 32,
    parameter SLOT_BITS = 3,
    parameter SPLIT     = 1,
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

    output wire                 read,
    output wire [SLOT_BITS-1:0] read_slot,
    output wire [ROW_BITS-1:0]  read_row,
    input  wire [8*BYTES-1:0]   read_data,
    input  wire [BYTES-1:0]     read_filled
);
    localparam SUM_BITS = 26;  // enough for 1024 words
    localparam [BYTES-1:0] ALL = {BYTES{1'b1}};

    // A range that comes while another is being read waits here.
    reg                  waiting;
    reg [SLOT_BITS+21:0] waiting_range;
    wire [SLOT_BITS-1:0] new_slot;
    wire [10:0]          new_address, new_count;
    assign {new_slot, new_address, new_count} = waiting ? waiting_range : {slot, address, count};

    // What is left of the range, from the row in the fetch stage on.
    reg [SLOT_BITS-1:0] fetch_slot;
    reg [ROW_BITS-1:0]  fetch_row;
    reg [LANE_BITS-1:0] first_lane;
    reg [10:0]          remaining;

    // What each stage must know of its row. Bit 0 is the fetch stage's.
    localparam HALVES = 2 + SPLIT;
    reg              fetching;
    reg [HALVES-1:0] firsts, odd_starts;
    reg [HALVES:1]   lasts;

    wire [10:0] reach     = remaining + {{ROW_BITS{1'b0}}, first_lane};  // from the start of the row
    wire        whole_row = |reach[10:LANE_BITS];
    wire        goes_on   = fetching && (|reach[10:LANE_BITS+1] || reach[LANE_BITS] && |reach[LANE_BITS-1:0]);
    wire        started   = start && ready;
    wire        will_wait = goes_on && (waiting || started);

    assign read      = goes_on || waiting || started;
    assign read_slot = goes_on ? fetch_slot : new_slot;
    assign read_row  = goes_on ? fetch_row + 1'b1 : new_address[10:LANE_BITS];

    // No more ranges are let in than the queue of results can hold.
    reg [4:0] unclaimed;
    wire      claimed = valid && take;

    always @(posedge clk) begin
        if (!waiting) waiting_range <= {slot, address, count};
        waiting <= will_wait;
        ready   <= !will_wait && !unclaimed[4];
        if (started != claimed) unclaimed <= unclaimed + {{4{claimed}}, 1'b1};

        fetch_slot <= read_slot;
        fetch_row  <= read_row;
        first_lane <= goes_on ? {LANE_BITS{1'b0}} : new_address[LANE_BITS-1:0];
        remaining  <= goes_on ? reach - BYTES[10:0] : new_count;

        fetching   <= read;
        firsts     <= {firsts[HALVES-2:0], !goes_on};
        odd_starts <= {odd_starts[HALVES-2:0], goes_on ? odd_starts[0] : new_address[0]};
        lasts      <= {lasts[HALVES-1:1], fetching && !goes_on};

        if (clear) begin
            waiting   <= 1'b0;
            ready     <= 1'b1;
            unclaimed <= 5'd0;
            fetching  <= 1'b0;
            {firsts, odd_starts, lasts} <= {3*HALVES{1'b0}};
        end
    end

    wire [BYTES-1:0]   lanes = ALL << first_lane & (whole_row ? ALL : ~(ALL << reach[LANE_BITS-1:0]));
    wire [8*BYTES-1:0] masked;
    phd_shell_hold #(.BYTES(BYTES)) hold (
        .clk(clk), .enable(fetching), .lanes(lanes & read_filled), .data(read_data), .held(masked));

    // A tree of adders for each parity. Level n has the sums of 2^n bytes; node i
    // of it has the parity of i. The level in the middle is the `groups` stage.
    localparam LEVELS = LANE_BITS - 1, GROUP_LEVEL = (LEVELS + 1) / 2, HALF_BITS = 8 + LEVELS;

    // Yosys 0.23 merges a tree of additions into full adders, which are faster than carry chains but
    // larger. An extra low bit keeps the first levels of a deep tree apart: 110 LUTs fewer at 256 bits.
    localparam RIPPLE_LEVELS = LEVELS < 4 ? 0 : SPLIT == 0 ? 2 : 1;
    genvar n, i;
    generate
        for (n = 0; n <= LEVELS; n = n + 1) begin : level
            for (i = 0; i < BYTES >> n; i = i + 1) begin : node
                wire [7+n:0] sum;
                if (n == 0) begin : leaf
                    assign sum = masked[8*i +: 8];
                end else if (SPLIT != 0 && n == GROUP_LEVEL) begin : registered
                    reg [7+n:0] group;
                    always @(posedge clk) group <= {1'b0, level[n-1].node[i].sum} + {1'b0, level[n-1].node[i+(BYTES>>n)].sum};
                    assign sum = group;
                end else if (n <= RIPPLE_LEVELS) begin : ripple
                    wire unused;
                    assign {sum, unused} = {1'b0, level[n-1].node[i].sum, 1'b0} + {1'b0, level[n-1].node[i+(BYTES>>n)].sum, 1'b1};
                end else begin : added
                    assign sum = {1'b0, level[n-1].node[i].sum} + {1'b0, level[n-1].node[i+(BYTES>>n)].sum};
                end
            end
        end
    endgenerate

    wire [HALF_BITS-1:0] even = level[LEVELS].node[0].sum, odd = level[LEVELS].node[1].sum;
    reg  [HALF_BITS-1:0] high, low;
    reg  [SUM_BITS-1:0]  total;  // of the rows before
    wire [SUM_BITS-1:0]  new_total = total + {{SUM_BITS-HALF_BITS-8{1'b0}}, high, 8'd0} + {{SUM_BITS-HALF_BITS{1'b0}}, low};
    always @(posedge clk) begin
        {high, low} <= odd_starts[HALVES-1] ? {odd, even} : {even, odd};
        total       <= firsts[HALVES-1] ? {SUM_BITS{1'b0}} : new_total;
    end

    // A finished sum goes straight to the result register if nothing is before it.
`ifndef YOSYS
    (* ram_style = "distributed" *)
`endif
    reg [SUM_BITS-1:0] queue [0:31];
    reg [4:0]          head, tail;
    reg [SUM_BITS-1:0] sum = {SUM_BITS{1'b0}};
    assign result = {{32-SUM_BITS{1'b0}}, sum};

    wire finished = lasts[HALVES], queued = head != tail;
    wire refill   = (!valid || take) && (queued || finished);
    always @(posedge clk) begin
        if (finished) queue[tail] <= new_total;
        if (finished) tail <= tail + 5'd1;
        if (refill) head <= head + 5'd1;
        if (refill) sum <= queued ? queue[head] : new_total;
        valid <= refill || valid && !take;
        if (clear) begin
            head  <= 5'd0;
            tail  <= 5'd0;
            valid <= 1'b0;
        end
    end
endmodule
`default_nettype wire
