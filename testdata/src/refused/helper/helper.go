// Package helper hides a map from the package that imports it.
package helper

var names = map[int]int{1: 2}

// Look is not synthesisable.
func Look(i int) int { return names[i] }

var original = 7
