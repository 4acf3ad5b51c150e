package late

import "fmt"

func init() { fmt.Println("late") }
