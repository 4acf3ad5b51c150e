package gomod

import (
	"errors"
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"
)

func (m *Module) inWorkspace() bool { return m.Env.GOWORK != "" && m.Env.GOWORK != "off" }

// readWorkspace returns go.work, and the go.mod of each module that it uses.
func (m *Module) readWorkspace() (work *modfile.WorkFile, members []string, err error) {
	data, err := os.ReadFile(m.Env.GOWORK)
	if err != nil {
		return nil, nil, err
	}
	if work, err = modfile.ParseWork(m.Env.GOWORK, data, nil); err != nil {
		return nil, nil, err
	}
	for _, use := range work.Use {
		dir := use.Path
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(filepath.Dir(m.Env.GOWORK), dir)
		}
		members = append(members, filepath.Join(dir, "go.mod"))
	}
	return work, members, nil
}

// replaceInWorkspace overlays go.work with replace lines for the runtime and for each
// vendored module. Those override the members' own. It returns the vendored modules.
func (m *Module) replaceInWorkspace(runtimeDir string) ([]vendoredModule, error) {
	work, members, err := m.readWorkspace()
	if err != nil {
		return nil, err
	}
	isMember := map[string]bool{}
	for _, path := range members {
		data, _ := os.ReadFile(path) // the go command will report it
		isMember[modfile.ModulePath(data)] = true
	}
	vendored := m.unvendor(filepath.Dir(m.Env.GOWORK), work.Go)
	for _, v := range vendored {
		if !isMember[v.Path] { // a member may be replaced only version by version
			v.Version.Version = ""
		}
		err = errors.Join(err, work.AddReplace(v.Path, v.Version.Version, v.dir, ""))
	}
	err = errors.Join(err, work.AddReplace(Path, "", runtimeDir, ""))
	work.Cleanup()
	m.Overlay[m.Env.GOWORK] = modfile.Format(work.Syntax)
	return vendored, err
}
