// Plain has no directive.
package main

import "os"

func main() { os.Exit(7) }
