package sim

import _ "embed"

var (
	//go:embed harness/phd_sim_bench.v
	benchSource string
	//go:embed harness/phd_sim_clock.v
	icarusClock string
	//go:embed harness/clock.cpp
	verilatorClock string
)

// operation is a command to the bench. harness/phd_sim_bench.v says what each does.
type operation int

const (
	opRun operation = iota
	opInput
	opFirst
	opDirect
	opPins
	opStalls
	opSelect
	opClear
)

// ending says what ends a run before all its edges have passed.
type ending uint64

const (
	allEdges    ending = 0
	untilOutput ending = 1 << 32 // an output has ended, and the bench's queues are empty
	untilReady  ending = 1 << 33 // the top would take an input
)

// The letters of the bench's reports.
const (
	reportOutput   = 'O' // a word left by the main stream
	reportDirect   = 'D' // a byte left by the direction stream
	reportTaken    = 'T' // the first word of an input was taken
	reportSense    = 'S' // the outputs that belong to no stream
	reportWatch    = 'W' // the watched signals changed
	reportEnd      = 'E' // the run is over; the word holds the lengths of both queues
	reportUnknown  = 'X' // a handshake signal is X or Z
	reportUnstable = 'U' // a stalled output changed
)

// queueDepth is the capacity of each of the bench's queues. It must equal DEPTH in the bench.
const queueDepth = 4096
