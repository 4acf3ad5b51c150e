// Package board tests what would be loaded on a board: it unpacks a bitstream to
// a netlist, simulates that with its pins on a pseudo-terminal, and runs scripts
// against it. That takes minutes, so it needs the build tag bitstream, which
// make bitstream gives.
package board
