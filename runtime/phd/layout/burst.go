package layout

// The cells by which a director that sends frames in bursts learns which of them
// faulted. A layout has them if Bursts is set.
const (
	FirstFault  Role = "first_fault"  // the packed Fault that set FaultHeld
	FaultHeld   Role = "fault_held"   // 1 keeps FirstFault as it is; any fault sets it
	LastFaulted Role = "last_faulted" // the latest input to finish did so by a fault
)

func (l *Layout) burstCells() []Cell {
	if !l.Bursts {
		return nil
	}
	cell := func(role Role, width int) Cell {
		return Cell{Name: "phd_" + string(role), Role: role, Owner: None, Bits: width, Len: 1, Writable: role == FaultHeld}
	}
	return []Cell{cell(FirstFault, FaultBits), cell(FaultHeld, 1), cell(LastFaulted, 1)}
}
