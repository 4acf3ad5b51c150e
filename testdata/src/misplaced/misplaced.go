package misplaced

import "counters"

//phd:top // want `//phd:top belongs on a function`
var n = counters.Shown

//phd:step // want `//phd:step belongs on a function`

//phd:break L // want `//phd:break belongs before a statement, inside a function`
//phd:watch // want `//phd:watch needs a variable`
//phd:watchdog // want `//phd:watchdog belongs on a top, and plain has no //phd:top`
//phd:print later // want `undefined: later is not in scope here: move the directive below its declaration at misplaced.go:16`
func plain(arg int) {
	//phd:break twice
	later := 0
	//phd:extend twice // want `duplicate label twice: it is already used at misplaced.go:15`
	later++
	n = max(
		//phd:assert n > 0 // want `belongs before a statement`
		later, arg)
	switch n {
	//phd:break first // want `belongs before a statement`
	case 0:
		n++
	//phd:break second // want `belongs before a statement`
	case 1:
		return
		//phd:break third // want `//phd:break is never reached`
	}
	{
		inner := 1
		_ = inner
	}
	//phd:print inner // want `undefined: inner is not in scope here`
}

func terminating(c chan int) int {
	if n > 0 {
	outer:
		for {
			switch {
			case n > 1:
				break outer
			}
		}
		//phd:break reached
	}
	if n > 1 {
		select {
		case <-c:
			panic(n)
		default:
			return 1
		}
		//phd:break afterSelect // want `never reached`
	}
	for {
		switch {
		default:
			break
		}
	}
	//phd:assert false // want `never reached`
}

func conditions(c chan bool) {
	//phd:assert n + // want `needs a Go expression`
	//phd:assert n // want `needs a boolean condition, and n is not one`
	//phd:assert bool // want `needs a boolean condition`
	//phd:assert n == "one" // want `mismatched types`
	//phd:assert <-c // want `cannot receive from a channel`
	//phd:assert func() bool { return true }() // want `cannot hold a function literal`
	//phd:assert counters.Total > n
	n++
}

type table struct {
	hits int //phd:watch // want `belongs on a variable, not in a type: name the field of one, as in //phd:watch v.hits`
}

type handler interface {
	handle(
		length int, //phd:print // want `length belongs to a function without a body`
	)
}

type outer struct{ handler }

const limit = 4

//phd:print limit // want `needs a variable, and limit is a constant`
//phd:print plain // want `needs a variable, and plain is a function`
//phd:print true // want `needs a variable, and true is a constant`
//phd:print counters.Shown // want `counters.Shown is declared in package counters: put the directive there`
//phd:count calls counters.Reset // want `counters.Reset is declared in package counters`
//phd:count calls n // want `needs a declared function or Type.Method, and n is a variable`
//phd:count calls handler.handle // want `handler.handle has no body of its own`
//phd:count calls outer.handle // want `outer.handle has no body of its own`
//phd:trace n depth=4
//phd:trace n depth=4
//phd:trace n depth=8 // want `repeats the one at misplaced.go:\d+ with other options`
