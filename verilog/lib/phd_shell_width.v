// Stops the build of a project that gives a core another width than it was
// compiled for, which tools would otherwise pad or cut with only a warning.
// Verilog-2005 has no $error, so the message is the name of a missing module.
`default_nettype none
module phd_shell_width #(
    parameter COMPILED = 256,
    parameter S_AXIS   = 256,
    parameter M_AXIS   = 256
);
    generate
        if (S_AXIS != COMPILED || M_AXIS != COMPILED) begin : mismatch
            generate_the_core_again_with_the_width_of_this_bus error ();
        end
    endgenerate
endmodule
`default_nettype wire
