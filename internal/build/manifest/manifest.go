// Package manifest is the symbol table that generate writes and the director reads.
package manifest

import "github.com/phd-hls/phd/runtime/phd/layout"

// Version is the format that this release writes.
const Version = 1

// Manifest describes a generated program. It is the same for its software and
// hardware instances, on any machine and at any clock period.
type Manifest struct {
	Version int           `json:"version"`
	Module  string        `json:"module"`
	Package string        `json:"package"` // import path
	Main    bool          `json:"main,omitempty"`
	Tops    []layout.Top  `json:"tops,omitempty"`
	Layout  layout.Layout `json:"layout"`
}
