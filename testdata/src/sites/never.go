//go:build never

package main

func survivors() { a++ }
