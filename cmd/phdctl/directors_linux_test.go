package main

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

// writeProgram returns the directory of a module with one file.
func writeProgram(t *testing.T, source string) string {
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module example.com/p\n\ngo 1.26\n", "p.go": source} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

const tallyProgram = `package p

//phd:set
var calls uint32

//phd:print
var last struct {
	negated int32
	odd     bool
}

//phd:top
//phd:call
//phd:count calls on
func Divide(n, by uint16) uint16 {
	calls++
	last.negated, last.odd = -int32(n), n&1 != 0
	return n / by
}
`

// Directors on the socket call by the top's ports, and those on UDP by direction packets.
func TestManyDirectorsCallAtOnce(t *testing.T) {
	program := writeProgram(t, tallyProgram)
	onBoth(t, func(t *testing.T, on string) {
		const directors, calls = 8, 40
		s := startServer(t, program, 2, "--on", on, "--listen", "unix:"+t.TempDir()+"/s", "--listen", "udp:127.0.0.1:0")
		var wg sync.WaitGroup
		for d := range directors {
			var steps []string
			for c := range calls {
				if n := d*calls + c; c%10 == 5 {
					steps = append(steps, "{do: call Divide 1 0, expect: {state: faulted, line: 18}}")
				} else {
					steps = append(steps, fmt.Sprintf("{do: call Divide %d 3, expect: {state: returned, results: [%d]}}", 3*n, n))
				}
			}
			wg.Go(func() { attach(t, s.addresses[d%2], steps...) })
		}
		wg.Wait()
		attach(t, s.addresses[0], fmt.Sprintf("{do: print calls, expect: %d}", directors*calls))
	})
}
