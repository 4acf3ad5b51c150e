package layout

import "time"

// A job is a call or a timer. It is an input of the top like any other, except
// that the instance starts it by itself, between two inputs from outside. The
// rewriter puts the top and its jobs behind one function, the top's Entry, and
// declares the variables that are described here. They are ordinary cells, so
// jobs need nothing more of the protocol or of the controllers.

// The Go names of the variables that tell hardware when to start a job.
const (
	PendingName = "_phdPending"
	AlarmName   = "_phdAlarm"
)

// Mailbox holds the one call that directors have asked for. Its numbers are IDs of Vars.
//
// In one request, a director checks that Owner is 0 and Pending is false, stores
// a random ticket in Owner, fills in the call, and sets Pending. The instance
// clears Pending once the call has ended. The director then reads the results,
// and stores 0 in Owner.
type Mailbox struct {
	Owner    int        `json:"owner"`
	Callee   int        `json:"callee"` // holds an index of Funcs
	Pending  int        `json:"pending"`
	Returned int        `json:"returned"` // stays false if the call faults
	Funcs    []Callable `json:"funcs"`
}

// Callable is a function with //phd:call.
type Callable struct {
	Name    string  `json:"name"`
	Pos     Pos     `json:"pos"`
	Params  []Param `json:"params,omitempty"`
	Results []int   `json:"results,omitempty"` // the Var of each
}

// Param is a parameter of a Callable.
type Param struct {
	Name string `json:"name"` // its index if it is blank or missing
	Var  int    `json:"var"`
}

// Clock describes the time of a program that reads it. Its numbers are IDs of Vars.
//
// The program's time is the instance's own clock plus Skew, both in nanoseconds.
// The instance runs a timer while its own clock is at or past Alarm. So to move
// the time on, one request adds to Skew and takes as much from Alarm.
type Clock struct {
	Skew   int     `json:"skew"`
	Alarm  int     `json:"alarm"` // None without Timers
	Timers []Timer `json:"timers,omitempty"`
}

// Timer is a function with //phd:every.
type Timer struct {
	Name   string        `json:"name"`
	Period time.Duration `json:"period"`
}

// MaxTime bounds a Timer's period and a Clock's skew, so that no sum of times overflows.
const MaxTime = 100 * 365 * 24 * time.Hour

// AddressFamily is the Name of the 8-bit Type that stands for the pointer inside
// a netip.Addr. It holds 4 or 6, or 0 in the invalid address.
const AddressFamily = "unique.Handle[netip.addrDetail]"
