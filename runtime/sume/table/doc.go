// Package table has the two tables that network functions need: [Map], a hash
// table whose entries expire, and [Prefixes], which finds the longest prefix that
// holds an address.
//
// Both are plain Go, and behave alike in a unit test and in hardware. Make one in
// the initialiser of a package-level variable: its memory is allocated then, and
// never grows. A lookup has no loop, so a core can start one for every frame.
//
// Like Go's map, a table is not safe for concurrent use. A top, its calls and its
// timers run one at a time, and so need no lock.
package table
