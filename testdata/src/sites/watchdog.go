package main

import "example.com/sites/lib"

type spinner interface{ spin() }

type wheel struct{}

func (wheel) spin() {
	for range 1 { // → watchdog
	}
}

var part spinner

func init() { part = wheel{} }

//phd:watchdog
//phd:top
func hang(n int) {
	for i := range n { //phd:trace // → i=0+watchdog
		lib.Spin(i + 2)
	}
	part.spin()
back:
	if n--; n == 0 {
		goto back // → watchdog
	}
	goto forward
forward:
	for n < 0 { // → watchdog
		n++
	}
}

func watchdog() {
	hang(1)
	lib.Idle()
}
