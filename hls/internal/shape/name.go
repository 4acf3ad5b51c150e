package shape

import (
	"fmt"
	"go/types"
	"strings"
)

// TagName returns the name by which a running program knows the type t, in the
// form that package probe reports. It returns "" for a type that reflection
// cannot name exactly: one that involves a local type, a function, a channel,
// or a struct or interface literal that is not empty.
func TagName(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		if t.Kind() != types.UnsafePointer {
			return types.Typ[t.Kind()].Name() // uint8 for byte
		}
	case *types.Named:
		return namedTag(t)
	case *types.Pointer:
		return compose("*%s", t.Elem())
	case *types.Slice:
		return compose("[]%s", t.Elem())
	case *types.Array:
		return compose(fmt.Sprintf("[%d]%%s", t.Len()), t.Elem())
	case *types.Map:
		return compose("map[%s]%s", t.Key(), t.Elem())
	case *types.Struct:
		if t.NumFields() == 0 {
			return "struct {}"
		}
	case *types.Interface:
		if t.Empty() {
			return "interface {}"
		}
	}
	return ""
}

func namedTag(t *types.Named) string {
	obj := t.Obj()
	switch {
	case obj.Pkg() == nil:
		return obj.Name()
	case obj.Pkg().Scope().Lookup(obj.Name()) != obj:
		return ""
	}
	name := LinkPath(obj.Pkg().Name(), obj.Pkg().Path()) + "." + obj.Name()
	if t.TypeArgs().Len() == 0 {
		return name
	}
	var args []string
	for arg := range t.TypeArgs().Types() {
		if args = append(args, TagName(arg)); args[len(args)-1] == "" {
			return ""
		}
	}
	return name + "[" + strings.Join(args, ",") + "]"
}

// compose fills format with the names of parts. It returns "" if one has no name.
func compose(format string, parts ...types.Type) string {
	for _, part := range parts {
		name := TagName(part)
		if name == "" {
			return ""
		}
		format = strings.Replace(format, "%s", name, 1)
	}
	return format
}

// LinkPath returns the path by which a running program knows the package with that name and import path.
func LinkPath(name, path string) string {
	if name == "main" {
		return "main"
	}
	return path
}
