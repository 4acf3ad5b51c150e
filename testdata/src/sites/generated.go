package main

import (
	"fmt"
	"runtime"
)

//phd:print
var unused int

func generated() {
	n := 0 //phd:print
//line grammar.y:40
	n = here()
	here()
//line other grammar.y:7
	n += here()
	_, file, _, _ := runtime.Caller(0)
	fmt.Println(file) // a relative name stays relative


	/*line inline.y:3:1*/ here()
}
