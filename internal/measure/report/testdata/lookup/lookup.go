// Package lookup scans a table that only a director writes.
package lookup

//phd:set
var keys [64]uint64

//phd:top
func Find(key uint64) bool {
	for _, x := range &keys {
		if x == key {
			return true
		}
	}
	return false
}
