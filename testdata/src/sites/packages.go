package main

import (
	"fmt"

	. "example.com/sites/lib"
	other "example.com/sites/lib"
)

func packages() {
	other.Total = 1 // → lib.Total=1
	Add(2)
	Total--             // → lib.Total=2+lib.Total
	other.Stats.Hits++  // → lib.Stats.Hits=1
	Stats.Misses++
	fmt.Println(other.Total) // → lib.Total
}
