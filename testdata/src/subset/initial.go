package subset

import (
	_ "embed"
	"fmt"
	"math"
	"strconv"
	"strings"
)

//go:embed numbers.txt
var numbersFile string

type number struct {
	name  string
	value int16
}

var (
	numbers []number
	sine    = func() (table [32]int8) {
		for i := range table {
			table[i] = int8(100 * math.Sin(float64(i)/5))
		}
		return table
	}()
)

func init() {
	fmt.Print("") // initialisation may use the standard streams
	for line := range strings.Lines(numbersFile) {
		name, digits, _ := strings.Cut(strings.TrimSpace(line), " ")
		n, _ := strconv.Atoi(digits)
		numbers = append(numbers, number{name, int16(n)})
	}
}

// Tables reads what initialisation computed in full Go.
func Tables(a, b uint64) uint64 {
	n := &numbers[a%4]
	n.value += int16(sine[b%32])
	return uint64(n.value)<<16 | uint64(n.name[b%4])<<8 | uint64(numbersFile[b%8])
}

type node struct {
	key  uint8
	next *node
}

var (
	list = func() (head *node) {
		for i := range 300 {
			head = &node{uint8(i * 7), head}
		}
		return head
	}()
	backing = []uint16{1, 2, 3, 4, 5, 6}
	windows = [][]uint16{backing[:3:4], backing[2:], {9, 8}, nil, {}}
	corner  struct{ cells [2][3]point }
	inside  = &corner.cells[1][2].y
)

// HeapObjects follows pointers that initialisation made, some to the same place.
func HeapObjects(a, b uint64) uint64 {
	n := list
	for range a % 20 {
		n = n.next
	}
	n.key++
	*inside += int8(n.key)
	w := windows[b%5]
	if len(w) > 0 {
		w[len(w)-1-int(a%2)] += uint16(corner.cells[1][2].y)
	}
	return uint64(backing[2])<<32 | uint64(windows[1][0])<<16 | uint64(cap(w))<<1 | bit(w == nil)
}

type machine struct{ acc uint16 }

func (m *machine) double(uint16) { m.acc *= 2 }

func load(m *machine, x uint16) { m.acc = x }

var (
	cpu        machine
	operations = [...]func(*machine, uint16){
		load, (*machine).double, nil,
		func(m *machine, x uint16) { m.acc += x }, func(m *machine, x uint16) { m.acc -= x },
		func(m *machine, x uint16) {
			load(m, x^salt[x%2])
		},
	}
	salt = [2]uint16{0x1234, 0x4321}
)

// FunctionTables calls functions that initialisation put in a table.
func FunctionTables(a, b uint64) uint64 {
	operations[a%6](&cpu, uint16(b))
	return uint64(cpu.acc)
}
