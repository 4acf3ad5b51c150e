package main

import (
	"fmt"

	"example.com/sites/native"
)

func fromC() { fmt.Println(native.Run()) }
