package gomod

import (
	"context"
	"errors"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"golang.org/x/mod/modfile"
)

// supply fills in m.Overlay, unless the module finds the runtime by itself.
func (m *Module) supply(ctx context.Context) error {
	path := m.Env.GOMOD
	if other, ok := m.Env.Flag(m.Flags, "modfile"); ok {
		var err error
		if path, err = filepath.Abs(other); err != nil {
			return err
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	mod, err := modfile.Parse(path, data, nil)
	if err != nil {
		return err
	}
	if m.Path = modfile.ModulePath(data); m.Path == Path || m.findsRuntime(ctx, mod) {
		return nil
	}
	runtimeDir, err := unpackRuntime(ctx)
	if err != nil {
		return err
	}
	if m.inWorkspace() {
		err = m.replaceInWorkspace(runtimeDir)
	} else {
		err = m.unvendor(mod)
	}
	if mod.Go == nil || version.Compare("go"+mod.Go.Version, "go"+oldestGo) < 0 {
		err = errors.Join(err, mod.AddGoStmt(oldestGo))
	}
	err = errors.Join(err, mod.AddRequire(Path, "v0.0.0"), mod.AddReplace(Path, "", runtimeDir, ""))
	mod.Cleanup()
	m.Overlay[path] = modfile.Format(mod.Syntax)
	return err
}

func (m *Module) inWorkspace() bool { return m.Env.GOWORK != "" && m.Env.GOWORK != "off" }

func (m *Module) findsRuntime(ctx context.Context, mod *modfile.File) bool {
	// The go command is asked only when it has no cause to search the network.
	required := slices.ContainsFunc(mod.Require, func(r *modfile.Require) bool { return r.Mod.Path == Path })
	if !required && !m.inWorkspace() {
		return false
	}
	_, err := run(ctx, m.Dir, slices.Concat([]string{"list", "-deps"}, m.Flags, []string{Runtime})...)
	return err == nil
}

// replaceInWorkspace overrides what the workspace's other modules may say.
func (m *Module) replaceInWorkspace(runtimeDir string) error {
	data, err := os.ReadFile(m.Env.GOWORK)
	if err != nil {
		return err
	}
	work, err := modfile.ParseWork(m.Env.GOWORK, data, nil)
	if err != nil {
		return err
	}
	err = work.AddReplace(Path, "", runtimeDir, "")
	work.Cleanup()
	m.Overlay[m.Env.GOWORK] = modfile.Format(work.Syntax)
	return err
}

// vendored matches a module in vendor/modules.txt, and its go line if it has one.
var vendored = regexp.MustCompile(`(?m)^# (\S+) v.*\n(?:## .*\bgo ([0-9a-z.]+))?`)

// unvendor makes each vendored module a replacement by its directory. The go
// command would refuse a go.mod that differs from vendor/modules.txt, and does not
// read that file through the overlay.
func (m *Module) unvendor(mod *modfile.File) error {
	list, err := os.ReadFile(filepath.Join(m.Dir, "vendor", "modules.txt"))
	if mode, set := m.Env.Flag(m.Flags, "mod"); err != nil || set && mode != "vendor" {
		return nil
	}
	m.Flags = append(m.Flags, "-mod=readonly")
	for _, match := range vendored.FindAllStringSubmatch(string(list), -1) {
		path, goLine := match[1], ""
		if match[2] != "" {
			goLine = "go " + match[2]
		}
		dir := filepath.Join(m.Dir, "vendor", path)
		m.Overlay[filepath.Join(dir, "go.mod")] = fmt.Appendf(nil, "module %s\n%s\n", path, goLine)
		if err := mod.AddReplace(path, "", dir, ""); err != nil {
			return err
		}
	}
	return nil
}
