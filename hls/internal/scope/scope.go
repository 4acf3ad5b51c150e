// Package scope has a table for walks of a dominator tree, whose changes are
// undone on leaving a subtree.
package scope

import "slices"

// Table maps small numbers to values. Read At directly, and write it with Set.
type Table[T any] struct {
	At   []T
	undo []change[T]
}

type change[T any] struct {
	index int
	old   T
}

// New returns a table of n zero values.
func New[T any](n int) Table[T] { return Table[T]{At: make([]T, n)} }

// Set changes one entry.
func (t *Table[T]) Set(i int, x T) {
	t.undo = append(t.undo, change[T]{i, t.At[i]})
	t.At[i] = x
}

// Mark returns the argument with which Restore comes back to this state.
func (t *Table[T]) Mark() int { return len(t.undo) }

// Since returns the indexes that have been set since a Mark, in ascending order and without
// repeats.
func (t *Table[T]) Since(mark int) []int {
	indexes := make([]int, len(t.undo)-mark)
	for i, c := range t.undo[mark:] {
		indexes[i] = c.index
	}
	slices.Sort(indexes)
	return slices.Compact(indexes)
}

// Restore undoes the changes since a Mark.
func (t *Table[T]) Restore(mark int) {
	for i := len(t.undo) - 1; i >= mark; i-- {
		t.At[t.undo[i].index] = t.undo[i].old
	}
	t.undo = t.undo[:mark]
}
