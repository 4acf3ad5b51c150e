package gomod

import (
	"context"
	"errors"
	"go/version"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/semver"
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
	var vendored []vendoredModule
	if m.inWorkspace() {
		vendored, err = m.replaceInWorkspace(runtimeDir)
	} else {
		vendored = m.unvendor(m.Dir, mod.Go)
		for _, v := range vendored {
			err = errors.Join(err, mod.AddReplace(v.Path, "", v.dir, ""))
		}
	}
	if mod.Go == nil || version.Compare("go"+mod.Go.Version, "go"+oldestGo) < 0 {
		err = errors.Join(err, m.raiseGo(ctx, mod, vendored))
	}
	err = errors.Join(err, mod.AddRequire(Path, "v0.0.0"), mod.AddReplace(Path, "", runtimeDir, ""))
	mod.Cleanup()
	m.Overlay[path] = modfile.Format(mod.Syntax)
	return err
}

// raiseGo gives an old module the first go line that can call the runtime. From
// Go 1.17 on a go.mod must list its indirect dependencies too, so those are added,
// at the versions that the old line selects.
func (m *Module) raiseGo(ctx context.Context, mod *modfile.File, vendored []vendoredModule) (err error) {
	selected := map[string]string{}
	for _, v := range vendored {
		selected[v.Path] = v.Version.Version
	}
	if vendored == nil && len(mod.Require) > 0 {
		// Unlike go list -m all, this needs only the go.mod files that a build needs.
		args := []string{"mod", "graph"}
		if _, ok := m.Env.Flag(m.Flags, "modfile"); ok {
			args = append(args, "-modfile="+mod.Syntax.Name)
		}
		graph, err := run(ctx, m.Dir, args...)
		if err != nil {
			return err
		}
		for node := range strings.FieldsSeq(string(graph)) {
			if path, v, _ := strings.Cut(node, "@"); path != m.Path && semver.Compare(v, selected[path]) > 0 {
				selected[path] = v
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(selected)) {
		err = errors.Join(err, mod.AddRequire(path, selected[path]))
	}
	return errors.Join(err, mod.AddGoStmt(oldestGo))
}

// findsRuntime reports whether the go command can import the runtime with no overlay.
func (m *Module) findsRuntime(ctx context.Context, mod *modfile.File) bool {
	// Ask only if go.mod or a workspace may supply it. Otherwise the go command might search the network.
	required := slices.ContainsFunc(mod.Require, func(r *modfile.Require) bool { return r.Mod.Path == Path })
	if !required && !m.inWorkspace() {
		return false
	}
	_, err := run(ctx, m.Dir, slices.Concat([]string{"list", "-deps"}, m.Flags, []string{Runtime})...)
	return err == nil
}
