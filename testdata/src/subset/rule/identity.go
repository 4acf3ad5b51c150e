// Package rule has literals for package subset to store. Its file has the same name as one there.
package rule

// Kind is a type of another package.
type Kind int8

// Double returns a literal that captures nothing.
func Double() func(int) int {
	return func(x int) int { return 2 * x }
}

// Triple is like Double, but is never inlined.
//
//go:noinline
func Triple() func(int) int {
	return func(x int) int { return 3 * x }
}
