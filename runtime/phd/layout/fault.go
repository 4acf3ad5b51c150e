package layout

// Cause says why an input faulted. Cores have the numbers built in.
type Cause uint8

// The causes.
const (
	UnknownCause Cause = iota // from a core that is older than its Cause cell
	Panic
	IndexOutOfRange
	SliceOutOfRange
	DivideByZero
	NilDereference
	NegativeShift
	FailedAssertion
	ShortSlice
	BadMake
	BadFrameLength

	Causes // how many there are
)

var causeText = [Causes]string{
	UnknownCause:    "unknown",
	Panic:           "panic",
	IndexOutOfRange: "index out of range",
	SliceOutOfRange: "slice bounds out of range",
	DivideByZero:    "integer divide by zero",
	NilDereference:  "nil pointer dereference",
	NegativeShift:   "negative shift amount",
	FailedAssertion: "interface conversion",
	ShortSlice:      "cannot convert slice",
	BadMake:         "makeslice",
	BadFrameLength:  "frame length out of range",
}

// String returns the words for c in the message of Go's panic.
func (c Cause) String() string {
	if c >= Causes {
		c = UnknownCause
	}
	return causeText[c]
}

// Fault is where an input faulted, and why. The zero value stands for no fault.
type Fault struct {
	Pos   Pos
	Cause Cause
}

// The widths of a packed Pos, a Cause and a packed Fault.
const (
	PosBits   = 32
	CauseBits = 4
	FaultBits = PosBits + CauseBits
)

// Pack gives the bits by which a core reports f to its controller.
func (f Fault) Pack() uint64 { return uint64(f.Cause)<<PosBits | uint64(f.Pos.Pack()) }

// Bound says which of Go's checks an index x failed against a limit y. The order is the runtime's.
type Bound uint8

// The bounds.
const (
	Index        Bound = iota // s[x] with length y
	HighLength                // s[:x] with length y
	HighCapacity              // s[:x] with capacity y
	Low                       // s[x:y]
	MaxLength                 // s[::x] with length y
	MaxCapacity               // s[::x] with capacity y
	HighMax                   // s[:x:y]
	LowMax                    // s[x:y:]
)
