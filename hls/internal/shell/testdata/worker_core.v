// A core that does what its frame's header says, so that a test can reach every
// corner of the shell. worker_test.go has the same in Go, and sets SLOT_HIGH.
//
// A frame passes an entry stage and a work stage, a cycle each unless it has
// work: two writes, then reads, then three sums. All that the core has seen goes
// into a digest, which it returns in four patches.
module Worker_core (
    input  wire               clk,
    input  wire               rst_n,
    input  wire               stopped,
    output wire               restoring,
    output reg                flush,
    output reg                job_request,

    input  wire               in_valid,
    output wire               in_ready,
    input  wire [SLOT_HIGH:0] in_slot,
    input  wire [10:0]        in_len,
    input  wire [7:0]         in_src,
    input  wire [1119:0]      in_header,
    input  wire [63:0]        in_time,
    input  wire               in_job,

    output wire               out_valid,
    input  wire               out_ready,
    output wire [10:0]        out_len,
    output wire [7:0]         out_dst,
    output wire               out_fault,
    output wire [95:0]        out_patch,
    output wire [11:0]        out_patch_enable,
    output wire [10:0]        out_splice_at,
    output wire [10:0]        out_splice_count,
    output wire [10:0]        out_splice_shift,

    output wire               write_request,
    input  wire               write_ready,
    input  wire               write_busy,
    output wire               write_enable,
    output wire [SLOT_HIGH:0] write_slot,
    output wire [10:0]        write_address,
    output wire [63:0]        write_data,
    output wire [7:0]         write_mask,

    output wire               read0_enable,
    output wire [SLOT_HIGH:0] read0_slot,
    output wire [10:0]        read0_address,
    input  wire [63:0]        read0_data,
    output wire               read1_enable,
    output wire [SLOT_HIGH:0] read1_slot,
    output wire [10:0]        read1_address,
    input  wire [15:0]        read1_data,

    output wire               sum0_start,
    input  wire               sum0_ready,
    output wire [SLOT_HIGH:0] sum0_slot,
    output wire [10:0]        sum0_address,
    output wire [10:0]        sum0_count,
    input  wire               sum0_valid,
    input  wire [31:0]        sum0_result,
    output wire               sum0_take
);
    localparam [3:0] EARLY_READ = 4'd0, WRITE0 = 4'd1, WRITE1 = 4'd2, READ = 4'd3, SUM0 = 4'd4, SUM1 = 4'd5, SUM2 = 4'd6,
                     TAKE0 = 4'd7, TAKE2 = 4'd9, DONE = 4'd10;
    localparam FAULT = 0, WORK = 1, FLUSH = 2, JOB = 3, TIME = 4;

    wire unused = &{1'b0, in_time, order, flags, range};

    function [31:0] fold(input [1119:0] header);
        integer i;
        begin
            fold = 32'd0;
            for (i = 0; i < 35; i = i + 1) fold = fold ^ header[32*i +: 32];
        end
    endfunction

    reg               entry_valid, valid, entry_job, job, flushed;
    reg [SLOT_HIGH:0] entry_slot, slot;
    reg [479:0]       entry_order, order;
    reg [31:0]        entry_digest, digest, entry_time, stamp;
    reg [3:0]         step, age;
    reg [23:0]        cycles;

    wire [7:0] flags   = order[8*19 +: 8];
    wire       due     = cycles >= order[8*20 +: 24];
    wire       doomed  = flags[FLUSH] && !flushed;
    wire       running = valid && !flush && !write_busy && !(doomed && due);
    wire       free    = !valid || out_valid && out_ready;

    assign restoring = age != 4'd15;
    assign in_ready  = !flush && !stopped && (!entry_valid || free);

    // A frame that is to be flushed changes nothing before then.
    assign write_request = valid && (step == WRITE0 || step == WRITE1);
    assign write_enable  = write_request && write_ready && running && !doomed;
    assign write_slot    = slot;
    assign write_address = step == WRITE0 ? order[8*32 +: 11] : order[8*34 +: 11];
    assign write_mask    = step == WRITE0 ? order[8*31 +: 8] : order[8*36 +: 8];
    assign write_data    = step == WRITE0 ? order[63:0] : ~order[63:0];

    assign read0_enable  = running && step == READ;
    assign read1_enable  = running && step == EARLY_READ;
    assign {read0_slot, read1_slot, sum0_slot} = {3{slot}};
    assign {read0_address, read1_address}      = {2{order[8*38 +: 11]}};

    wire [31:0] range = step == SUM1 ? order[8*44 +: 32] : order[8*40 +: 32];
    assign sum0_start   = running && step >= SUM0 && step <= SUM2;
    assign sum0_address = range[10:0];
    assign sum0_count   = range[26:16];
    assign sum0_take    = running && step >= TAKE0 && step <= TAKE2 && sum0_valid && due;

    assign out_valid        = running && step == DONE && due;
    assign out_len          = job ? 11'd70 : order[8*16 +: 11];
    assign out_dst          = job ? 8'd1 : order[8*18 +: 8];
    assign out_fault        = flags[FAULT];
    assign out_patch        = {flags[TIME] ? stamp : digest, ~order[63:0]};
    assign out_patch_enable = {4'hf, order[8*30 +: 8]};
    assign out_splice_at    = order[8*24 +: 11];
    assign out_splice_count = order[8*26 +: 11];
    assign out_splice_shift = order[8*28 +: 11];

    wire passed = write_request ? write_enable || running && doomed : sum0_start ? sum0_ready
                : step >= TAKE0 ? sum0_take : running;

    always @(posedge clk) begin
        if (restoring) age <= age + 4'd1;
        cycles <= cycles + 24'd1;
        if (passed) step <= step + 4'd1;
        if (passed && step == SUM0) digest <= digest + read0_data[31:0] + 3 * read0_data[63:32] + 5 * {16'd0, read1_data};
        if (sum0_take) digest <= 7 * digest + sum0_result;

        if (in_ready || free) entry_valid <= in_valid && in_ready;
        if (in_ready && in_valid) begin
            {entry_slot, entry_job, entry_order, entry_time} <= {in_slot, in_job, in_header[479:0], in_time[31:0]};
            entry_digest <= fold(in_header) + {13'd0, in_src, in_len};
        end
        if (free) valid <= entry_valid;
        if (free && entry_valid) begin
            {slot, job, order, digest, stamp} <= {entry_slot, entry_job, entry_order, entry_digest, entry_time};
            step   <= entry_order[8*19+WORK] ? EARLY_READ : DONE;
            cycles <= 24'd1;
        end

        if (out_valid && out_ready) begin
            flushed     <= 1'b0;
            job_request <= flags[JOB] || job_request && !job;
        end
        flush <= valid && doomed && due && !flush;
        if (flush) {entry_valid, valid, flushed} <= 3'b001;
        if (!rst_n) {entry_valid, valid, flushed, flush, job_request, age} <= 9'd0;
    end
endmodule
