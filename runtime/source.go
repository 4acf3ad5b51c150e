// Package runtime holds the source of the packages below it, so that the PhD
// tools can supply them to a module that does not require this one.
// It is not for programs.
package runtime

import "embed"

// Source is the directories phd and sume.
//
//go:embed phd sume
var Source embed.FS
