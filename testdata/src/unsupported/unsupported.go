package unsupported

type entry struct {
	valid bool
	key   [4]byte
}

var (
	name    string   //phd:print // want `//phd:print needs booleans, integers, or arrays and structs of them, and name has type string$`
	ratio   float64  //phd:watch // want `//phd:watch needs a boolean or an integer, and ratio has type float64$`
	list    []int    //phd:set // want `list has type \[\]int`
	one     entry    //phd:trace // want `one has type entry: name one of its fields`
	counts  [4]int   //phd:count writes // want `an array can only be printed and set`
	nothing struct{} //phd:print // want `nothing must hold from 1 to 16777216 booleans and integers`
	table   [8]entry //phd:set
)

//phd:print // want `huge must hold from 1 to`
var huge [1 << 13][1 << 13]bool

//phd:print // want `linked has type struct{.*}, which holds \*entry`
//phd:watch linked.count
//phd:watch linked.valid // want `linked.valid is reached through a pointer`
var linked struct {
	*entry
	count int
}

//phd:watch e.valid // want `e.valid is reached through a pointer`
func (e *entry) clear() { e.valid = false }

//phd:trace x // want `x has type T`
//phd:trace n
func generic[T ~int](x T, n uintptr) {}
