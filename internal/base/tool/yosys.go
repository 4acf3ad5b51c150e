package tool

// ICE40Script returns the Yosys commands that synthesise the module top, which has been read
// already, into a JSON netlist for an iCE40. That chip has no distributed RAM, so the attributes
// that may ask for it are removed.
func ICE40Script(top, netlist string) string {
	return "hierarchy -top " + top + "; setattr -unset ram_style -unset rom_style; synth_ice40 -json " + netlist + " -top " + top
}
