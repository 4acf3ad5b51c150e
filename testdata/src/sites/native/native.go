// Package native calls C, and is called by it.
package native

/*
#include <stdlib.h>
#define STEP 2
extern int twice(int);
*/
import "C"

import "example.com/sites/lib"

//export twice
//phd:trace n
func twice(n C.int) C.int { // → n=3
	lib.Total = 0 // → lib.Total=0
	return n * C.STEP
}

func Run() int {
	n := int(C.twice(C.abs(-3))) //phd:trace // → n=6
	return n
}
