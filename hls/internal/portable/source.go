package portable

import _ "embed" // for Source

// Source is the text of the package's functions, which import nothing.
//
//go:embed portable.go
var Source string
