package main

//phd:print
var unused int

func generated() {
	n := 0 //phd:print
//line grammar.y:40
	n = here()
	here()
//line other grammar.y:7
	n += here()


	/*line inline.y:3:1*/ here()
}
