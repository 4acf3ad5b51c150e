//go:build race

// Goroutines is free of data races, and must stay so while it is directed.
package main

import "sync"

const rounds = 200

//phd:watch
//phd:count writes
var guarded int

//phd:trace depth=512
//phd:count reads
var token int // whoever last received from the channel owns it

//phd:set
var step = 1

var mu sync.Mutex

// release lets another goroutine write guarded before its caller's statement ends.
func release(n int) int {
	mu.Unlock()
	return n
}

//phd:count calls
//phd:count writes seen
func add() (seen int) {
	mu.Lock()
	guarded += step
	return release(guarded)
}

func pass(in <-chan int, out chan<- int) {
	for range rounds {
		<-in
		token++
		out <- token
	}
}

func main() {
	var group sync.WaitGroup
	ping, pong := make(chan int, 1), make(chan int, 1)
	ping <- 0
	group.Go(func() { pass(ping, pong) })
	group.Go(func() { pass(pong, ping) })

	var lock sync.Mutex
	shared := 0              //phd:count writes
	for i := 0; i < 4; i++ { //phd:count reads
		group.Go(func() {
			for range rounds {
				add()
				lock.Lock()
				shared += i
				lock.Unlock()
			}
		})
	}
	group.Wait()
}
