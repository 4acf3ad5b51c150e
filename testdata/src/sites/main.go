// Sites holds every form of write, read and call. A comment "// → …" lists the
// events of its line, in order; those of one site are joined by +. Other lines
// have none. What the program prints must not change when it is rewritten.
package main

import (
	"fmt"
	"os"

	_ "example.com/sites/early"
	_ "example.com/sites/late"
)

func main() {
	for _, f := range []func(){
		assignments, fields, declarations, headers, loops, ranges, switches, selects,
		results, closures, reads, calls, labels, asserts, steps, positions, survivors,
		packages, watchdog, fromC,
	} {
		f()
	}
	defer os.Exit(1)
	fmt.Println("done")
	os.Exit(0) // → exit
}
