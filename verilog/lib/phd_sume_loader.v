// Fills the frame buffer and starts the core, on the edge that takes a frame's
// last beat if it can. It follows the sender through the buffer, a row behind,
// so one frame comes in while another goes out.
//
// A frame must be zero past its length. Rather than check that on each read,
// the loader remembers the highest row in use, and clears down from there
// before the core starts, or earlier if it is idle.
`default_nettype none
module phd_sume_loader (
    input  wire        clk,
    input  wire        rst_n,

    input  wire [31:0] beat_keep,
    input  wire [10:0] beat_len,
    input  wire [7:0]  beat_src,
    input  wire        beat_last,
    input  wire        beat_bad,
    input  wire        beat_valid,
    output wire        beat_ready,

    output wire [5:0]  put_row,
    output wire [31:0] put_lanes,
    output wire [31:0] put_keep,
    output wire        put_beat,
    input  wire        wrote,
    input  wire [5:0]  wrote_row,

    input  wire        unsent,     // the buffer holds a frame that has yet to leave,
    input  wire        unloading,  // and its rows below get_row have left
    input  wire [5:0]  get_row,
    input  wire        pad,        // clear pad_lanes of pad_row
    input  wire        pad_row,
    input  wire [31:0] pad_lanes,

    output wire        start,
    input  wire        ready,
    input  wire        done,
    input  wire        stopped,
    output reg  [10:0] arg0,       // Len and Src, steady from before start until done
    output reg  [7:0]  arg1,

    output reg         awake,      // the buffer and the core have recovered from reset
    output reg         running,
    output wire        loading     // the buffer holds some of a frame that has yet to start
);
    reg [5:0] row;    // where the next beat goes; once full, where the last went
    reg [5:0] dirty;  // all rows above this are zero
    reg       full, idle;

    // Most frames overwrite the first three rows, so those are left until needed.
    wire stale = dirty > row;
    wire clear = !unsent && (full ? stale : idle && (|dirty[5:2] || &dirty[1:0]));

    assign beat_ready = awake && !full && !running && (unsent ? unloading && row != get_row : !clear);
    wire   load       = beat_valid && beat_ready;
    wire   whole      = full || load && beat_last && !beat_bad;

    assign start     = whole && !stale && !unsent;
    assign loading   = full || row != 6'd0;
    assign put_row   = clear ? dirty : {row[5:1], row[0] || pad && pad_row};
    assign put_lanes = {32{load || clear}} | {32{pad}} & pad_lanes;
    assign put_beat  = load;
    assign put_keep  = {32{beat_ready}} & beat_keep;

    always @(posedge clk) begin
        if (load && row == 6'd0) {arg0, arg1} <= {beat_len, beat_src};

        if (!rst_n || running || load && beat_bad) row <= 6'd0;
        else if (load && !beat_last) row <= row + 6'd1;

        if (!rst_n) dirty <= 6'd48;
        else if (wrote && wrote_row > dirty) dirty <= wrote_row;
        else if (clear) dirty <= dirty - 6'd1;
        else if (running && dirty[5:1] == 5'd0) dirty <= 6'd2;  // head_we reaches that far

        if (!rst_n) begin
            {awake, full, running, idle} <= 4'b0000;
        end else begin
            awake   <= awake || idle && !clear && (ready || stopped);
            full    <= whole && !(start && ready);
            running <= running ? !done : start && ready;
            idle    <= !running && !loading && !(awake && beat_valid);
        end
    end
endmodule
`default_nettype wire
