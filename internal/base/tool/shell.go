package tool

import "strings"

// ShellWord quotes a path, if it holds a character that is special to a shell.
func ShellWord(path string) string {
	if !strings.ContainsAny(path, " \t\n!\"#$&'()*;<>?[]`{|}~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
