package unsupported

type entry struct {
	valid bool
	key   [4]byte
}

var (
	name    string   //phd:print
	ages    map[int]int //phd:print // want `//phd:print needs booleans, integers, strings, errors, pointers, slices, or arrays and structs of them, and ages has type map\[int\]int$`
	ratio   float64  //phd:watch // want `//phd:watch needs booleans, integers, or arrays and structs of them, and ratio has type float64$`
	list    []int    //phd:set // want `list has type \[\]int`
	one     entry    //phd:count reads // want `one has type entry: name one of its fields`
	counts  [4]int   //phd:count writes
	wide    [2][200]byte //phd:trace // want `an entry of a trace holds at most 128 bytes, and one of wide has 200`
	nothing struct{} //phd:print // want `nothing must hold from 1 to 16777216 booleans and integers`
	table   [8]entry //phd:set
)

//phd:print // want `huge must hold from 1 to`
var huge [1 << 13][1 << 13]bool

//phd:set // want `linked has type struct{.*}, which holds \*entry`
//phd:watch linked.count
//phd:watch linked.valid // want `linked.valid is reached through a pointer`
var linked struct {
	*entry
	count int
}

//phd:watch e.valid // want `e.valid is reached through a pointer`
func (e *entry) clear() { e.valid = false }

// Each way to reach the elements of a counted array would hide its writes.
func escape() {
	_ = &counts[1]             // want `&counts\[1\] takes the address of counts`
	copy(counts[:], []int{1}) // want `counts\[:\] takes the address of counts`
}

//phd:trace x // want `x has type T`
//phd:trace n
func generic[T ~int](x T, n uintptr) {}
