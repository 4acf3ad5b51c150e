package tool

import "strings"

// ShellWord quotes a path, if a shell would make anything else of it.
func ShellWord(path string) string {
	if !strings.ContainsAny(path, " \t\n!\"#$&'()*;<>?[]`{|}~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
