// Package scope has a table for walks of a dominator tree, whose changes are
// undone on leaving a subtree.
package scope

import "iter"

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

// Since yields the index of each change since a Mark.
func (t *Table[T]) Since(mark int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, c := range t.undo[mark:] {
			if !yield(c.index) {
				return
			}
		}
	}
}

// Restore undoes the changes since a Mark.
func (t *Table[T]) Restore(mark int) {
	for i := len(t.undo) - 1; i >= mark; i-- {
		t.At[t.undo[i].index] = t.undo[i].old
	}
	t.undo = t.undo[:mark]
}
