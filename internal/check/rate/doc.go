// Package rate tests how many cycles apart the cores of ordinary programs take their frames.
package rate
