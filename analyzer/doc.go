// Package analyzer checks //phd: directives and finds the points at which they
// act.
//
// The pass resolves each directive's names by Go's scope rules, then walks the
// package for every statement and header clause that reads or writes a directed
// variable. Its result is a [Plan], which package rewrite applies. It writes no
// files.
//
// A fact lists the exported variables whose reads or writes are observed, so
// that the packages which use them find their own points. A package with no
// directive and no such import costs one look at each comment.
package analyzer
