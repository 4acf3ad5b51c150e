// Tally adds up the lengths of its arguments. With none, it counts for ever.
package main

import (
	"fmt"
	"os"
)

//phd:set
//phd:watch
//phd:trace depth=1000
var sum int

//phd:count calls
//phd:backtrace depth=4
func add(n int) {
	sum += n
}

func main() {
	for len(os.Args) == 1 && sum >= 0 {
		add(1)
	}
	for _, arg := range os.Args[1:] {
		add(len(arg))
	}
	fmt.Println("sum is", sum)
	os.Exit(sum & 7)
}
