// Workers adds up on several goroutines, and then waits to be told to end.
package main

import (
	"sync"
	"time"
)

var (
	mu sync.Mutex
	//phd:watch
	//phd:count writes
	sum int
	//phd:set
	quit bool
)

//phd:backtrace depth=8
//phd:print id
func work(id int) {
	for i := range 100 {
		add(id + i)
	}
}

//phd:print v
func add(v int) {
	mu.Lock()
	defer mu.Unlock()
	sum += v
}

func main() {
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() { work(1) })
	}
	workers.Wait()
	for !quit {
		time.Sleep(10 * time.Millisecond)
	}
}
