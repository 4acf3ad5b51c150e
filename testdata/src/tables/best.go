package tables

type rule struct {
	value, mask uint8
	priority    uint8
	action      uint16
}

type rules [32]rule

func (r rule) matches(x uint64) bool { return uint8(x)&r.mask == r.value }

// change stands for a director, who sets a rule between inputs.
func (t *rules) change(b uint64) {
	mask := uint8(b>>8) & 0x15
	t[b%32] = rule{uint8(b>>16) & mask, mask, uint8(b>>24) & 7, uint16(b >> 32)}
}

var valued, indexed, pointed, flagged, ordered, counted rules

func BestByValue(a, b uint64) uint64 {
	defer valued.change(b)
	best, action := uint8(0), uint16(0)
	for _, r := range &valued {
		if r.matches(a) && r.priority >= best {
			best, action = r.priority, r.action
		}
	}
	return uint64(best)<<16 | uint64(action)
}

func BestByIndex(a, b uint64) uint64 {
	defer indexed.change(b)
	best := -1
	for i := range indexed {
		if !indexed[i].matches(a) {
			continue
		}
		if best < 0 || indexed[i].priority > indexed[best].priority {
			best = i
		}
	}
	return uint64(best)
}

func BestByPointer(a, b uint64) uint64 {
	defer pointed.change(b)
	var best *rule
	for i := range pointed {
		if r := &pointed[i]; r.matches(a) && (best == nil || r.priority < best.priority) {
			best = r
		}
	}
	if best == nil {
		return 0
	}
	return uint64(best.action)
}

func BestWithFlag(a, b uint64) uint64 {
	defer flagged.change(b)
	var best rule
	found := false
	for _, r := range flagged {
		if r.matches(a) && (!found || r.priority > best.priority) {
			best, found = r, true
		}
	}
	if !found {
		return 1 << 16
	}
	return uint64(best.action)
}

var load [16]int16

func LeastLoaded(a, _ uint64) uint64 {
	least := 0
	for i := 1; i < len(load); i++ {
		if load[i] < load[least] {
			least = i
		}
	}
	load[least] += int16(a&3) - 1
	return uint64(least)
}

func FirstRule(a, b uint64) uint64 {
	defer ordered.change(b)
	for _, r := range ordered {
		if r.mask != 0 && r.matches(a) {
			return uint64(r.action)
		}
	}
	return 0
}

func CountedRules(a, b uint64) uint64 {
	defer counted.change(b)
	for i := range int(a >> 8 & 31) {
		if r := counted[i]; r.mask != 0 && r.matches(a) {
			return uint64(i)
		}
	}
	return 32
}
