package wire

import "fmt"

// Status is the outcome of a request or of a stored procedure.
type Status uint8

// The statuses. From NoCell to TooLong, an instruction failed and those before it stand.
const (
	OK Status = iota
	BadVersion
	WrongHash
	Malformed
	Stale
	Busy
	NoCell
	ReadOnly
	OutOfScope
	OutOfRange
	TooLong
	// Replayed is a gate's answer to a signed request that is not new; see package auth.
	Replayed
)

var statusText = [...]string{
	OK:         "ok",
	BadVersion: "the instance speaks another version of the direction protocol",
	WrongHash:  "the instance was built from another manifest",
	Malformed:  "malformed request",
	Stale:      "the sequence number is not the session's",
	Busy:       "the program did not reach a point where it can be held",
	NoCell:     "no such cell or probe",
	ReadOnly:   "write to a read-only cell",
	OutOfScope: "the variable is not in scope",
	OutOfRange: "index out of range",
	TooLong:    "too long for the controller's memory",
	Replayed:   "the request may be a recording",
}

// Error lets a Status other than OK serve as an error.
func (s Status) Error() string {
	if int(s) < len(statusText) {
		return statusText[s]
	}
	return fmt.Sprint("status ", uint8(s))
}
