// Ends writes a variable three times, and ends in the way that its argument names.
package main

import (
	"fmt"
	"log"
	"os"
)

//phd:trace on
var n int

func main() {
	for i := range 3 {
		n = 10 * i
	}
	fmt.Print("output")
	switch os.Args[1] {
	case "exit":
		os.Exit(3)
	case "panic":
		panic("in main")
	case "fatal":
		log.Fatal("outside the module")
	case "crash":
		go panic("in a goroutine")
		select {}
	}
}
