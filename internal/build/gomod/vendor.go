package gomod

import (
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// vendoredModule is a module in a vendor directory.
type vendoredModule struct {
	module.Version
	dir string
}

// listed matches a module in vendor/modules.txt, and its go line if it has one.
var listed = regexp.MustCompile(`(?m)^# (\S+) (v\S+).*\n(?:## .*\b(go [0-9a-z.]+))?`)

// workspaceMark is the first line of the list in a workspace's vendor directory.
const workspaceMark = "## workspace\n"

// unvendor turns vendoring off in the overlay, since the go command refuses a go.mod that
// differs from vendor/modules.txt. It gives each vendored module a go.mod where it lies,
// and returns them all for the caller to name in replace lines.
//
// The go command reads only the first line of modules.txt through the overlay. That line
// says whether the directory is a workspace's or a module's. The overlay gives the wrong
// answer on purpose, which makes the command ignore the directory with no further flag.
func (m *Module) unvendor(root string, goLine *modfile.Go) (modules []vendoredModule) {
	listPath := filepath.Join(root, "vendor", "modules.txt")
	data, err := os.ReadFile(listPath)
	list := strings.ReplaceAll(string(data), "\r\n", "\n")
	used := goLine != nil && version.Compare("go"+goLine.Version, "go1.14") >= 0 && strings.HasPrefix(list, workspaceMark) == m.inWorkspace()
	if mode, set := m.Env.Flag(m.Flags, "mod"); set {
		used = mode == "vendor"
	}
	if err != nil {
		return nil
	}
	if m.Overlay[listPath] = []byte(workspaceMark); m.inWorkspace() {
		m.Overlay[listPath] = []byte("\n")
	}
	if !used {
		return nil
	}
	m.Flags = append(m.Flags, "-mod=readonly")
	for _, match := range listed.FindAllStringSubmatch(list, -1) {
		v := vendoredModule{module.Version{Path: match[1], Version: match[2]}, filepath.Join(root, "vendor", match[1])}
		m.Overlay[filepath.Join(v.dir, "go.mod")] = fmt.Appendf(nil, "module %s\n%s\n", v.Path, match[3])
		modules = append(modules, v)
	}
	return modules
}
