`default_nettype none

// SipHash-2-4 (Aumasson and Bernstein), a byte at a time. After start it takes the
// 16 bytes of the key, then the message, then in_end, and gives the tag's 8 bytes.
//
// The state does one of two things in a cycle, which keeps each bit to one LUT:
//
//   mix     half a round. The halves differ only in their rotations, once v0 and
//           v2 change places after each.
//   rotate  every word moves down by a byte, and the byte that wraps round is
//           XORed with input. Eight of these XOR in a whole word.
module phd_siphash (
    input  wire       clk,
    input  wire       start,

    input  wire [7:0] in_data,
    input  wire       in_valid,
    input  wire       in_end,    // in place of in_valid
    output wire       in_ready,

    output wire [7:0] tag_data,
    output wire       tag_valid,
    input  wire       tag_ready
);
    localparam [2:0] KEY0     = 0,
                     KEY1     = 1,
                     MESSAGE  = 2,
                     PAD      = 3,  // the last word, with zeros and the length
                     COMPRESS = 4,  // two rounds
                     LAST_XOR = 5,  // the last word into v0, and 0xff into v2
                     FINALISE = 6,  // four rounds
                     TAG      = 7;
    reg [2:0] state = KEY0;
    reg [2:0] step = 0;
    reg [7:0] length = 0;
    reg       padded = 0;

    // What the state does in the next cycle.
    reg       rotate = 0, mix = 0, second_half = 0;
    reg       is_key0 = 0, is_key1 = 0, is_message = 0, invert_v2 = 0;
    reg [7:0] data = 0;

    assign in_ready  = state == KEY0 || state == KEY1 || state == MESSAGE;
    assign tag_valid = state == TAG && !rotate && !mix;

    wire rotating = in_valid && in_ready || state == PAD || state == LAST_XOR || tag_valid && tag_ready;
    wire mixing   = state == COMPRESS || state == FINALISE;
    wire last     = (rotating || mixing) && step == (state == COMPRESS ? 3'd3 : 3'd7);

    always @(posedge clk) begin
        {rotate, mix, second_half} <= {rotating && !start, mixing && !start, step[0]};
        {is_key0, is_key1, is_message} <= {state == KEY0, state == KEY1, state == MESSAGE || state == PAD};
        invert_v2 <= state == LAST_XOR && step == 0;
        data      <= state != PAD ? in_data : step == 7 ? length : 8'd0;

        if (start || last) step <= 0;
        else if (rotating || mixing) step <= step + 1'b1;

        if (start) length <= 0;
        else if (state == MESSAGE && in_valid) length <= length + 1'b1;

        padded <= !start && (padded || state == PAD);

        if (start) state <= KEY0;
        else if (state == MESSAGE && in_end) state <= PAD;
        else if (last) case (state)
            KEY0:          state <= KEY1;
            KEY1:          state <= MESSAGE;
            MESSAGE, PAD:  state <= COMPRESS;
            COMPRESS:      state <= padded ? LAST_XOR : MESSAGE;
            LAST_XOR:      state <= FINALISE;
            FINALISE, TAG: state <= TAG;
        endcase
    end

    // A message word goes into v3 before its rounds. It goes into v0 after them,
    // from previous, while the next word is going into v3.
    reg  [63:0] v0 = 0, v1 = 0, v2 = 0, v3 = 0, previous = 0;
    wire [63:0] sum01 = v0 + v1, sum23 = v2 + v3;
    wire [7:0]  key0 = data & {8{is_key0}}, key1 = data & {8{is_key1}}, message = data & {8{is_message}};

    assign tag_data = v0[7:0] ^ v1[7:0] ^ v2[7:0] ^ v3[7:0];

    always @(posedge clk) begin
        if (start) begin
            {v0, v1, v2, v3} <= "somepseudorandomlygeneratedbytes";
            previous <= 0;
        end else if (mix) begin
            v0 <= sum23;
            v1 <= sum01 ^ (second_half ? {v1[46:0], v1[63:47]} : {v1[50:0], v1[63:51]});
            v2 <= {sum01[31:0], sum01[63:32]};
            v3 <= sum23 ^ (second_half ? {v3[42:0], v3[63:43]} : {v3[47:0], v3[63:48]});
        end else if (rotate) begin
            v0 <= {v0[7:0] ^ key0 ^ previous[7:0], v0[63:8]};
            v1 <= {v1[7:0] ^ key1, v1[63:8]};
            v2 <= {v2[7:0] ^ key0 ^ {8{invert_v2}}, v2[63:8]};
            v3 <= {v3[7:0] ^ key1 ^ message, v3[63:8]};
            previous <= {message, previous[63:8]};
        end
    end
endmodule

`default_nettype wire
