// Idle only waits for directors.
package main

//phd:set
var total int

func main() { println(total) }
