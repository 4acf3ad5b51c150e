// Package early is initialised before package late, although it alone is directed.
package early

import "fmt"

//phd:trace
var n int

func init() {
	n++ // → early.n=1
	fmt.Println("early")
}
