package metrics

// counter follows a register of limited width with a total that only rises.
//
// A reading below the last means that the register has wrapped, or was cleared. It is read
// often enough to rise by under half its range in between. So a fall is taken for a wrap
// if a rise of under half the range would explain it, and otherwise for a clear.
type counter struct {
	last  uint64
	total float64
}

func (c *counter) update(reading uint64, bits int) float64 {
	mask := ^uint64(0) >> (64 - bits)
	step := (reading - c.last) & mask
	if reading < c.last && step > mask/2 {
		step = reading
	}
	c.last, c.total = reading, c.total+float64(step)
	return c.total
}
