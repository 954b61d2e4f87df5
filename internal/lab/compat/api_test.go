package compat

import (
	"bytes"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

const (
	exportDir = "testdata/released/api"
	exportExt = ".export"
)

func TestGoAPIIsCompatible(t *testing.T) {
	released, current := readExports(t), publicPackages(t)
	if len(released) == 0 && !*record {
		t.Fatalf("%s holds no export", exportDir)
	}
	report := apidiff.ModuleChanges(&apidiff.Module{Path: module, Packages: released}, &apidiff.Module{Path: module, Packages: current})
	for _, change := range report.Changes {
		if !change.Compatible {
			t.Errorf("incompatible with the last release: %s", change.Message)
		}
	}
	if *record && !t.Failed() {
		writeExports(t, current)
	}
}

// publicPackages returns what another module can use. Of a service that is only
// its constants: to run one takes a connection of an internal type.
func publicPackages(t *testing.T) []*types.Package {
	t.Helper()
	var public []*types.Package
	for _, p := range load(t, packages.NeedTypes, "./pkg/...", "./services/...") {
		switch {
		case strings.Contains(p.PkgPath+"/", "/internal/"):
		case within(p.PkgPath, "services"):
			public = append(public, constantsOf(p.Types))
		default:
			public = append(public, p.Types)
		}
	}
	return public
}

func constantsOf(p *types.Package) *types.Package {
	constants := types.NewPackage(p.Path(), p.Name())
	for _, name := range p.Scope().Names() {
		if c, ok := p.Scope().Lookup(name).(*types.Const); ok && c.Exported() {
			constants.Scope().Insert(types.NewConst(token.NoPos, constants, name, c.Type().Underlying(), c.Val()))
		}
	}
	return constants
}

// load returns the packages that match the patterns, without their tests.
func load(t *testing.T, mode packages.LoadMode, patterns ...string) []*packages.Package {
	t.Helper()
	loaded, err := packages.Load(&packages.Config{Context: t.Context(), Dir: sourceDir(t), Mode: mode | packages.NeedName}, patterns...)
	testenv.Must(t, err)
	if packages.PrintErrors(loaded) > 0 || len(loaded) == 0 {
		t.Fatalf("cannot load %v", patterns)
	}
	return loaded
}

func readExports(t *testing.T) []*types.Package {
	t.Helper()
	var released []*types.Package
	exports := os.DirFS(exportDir)
	err := fs.WalkDir(exports, ".", func(path string, _ fs.DirEntry, err error) error {
		dir, isExport := strings.CutSuffix(path, exportExt)
		if err != nil || !isExport {
			return err
		}
		data, err := fs.ReadFile(exports, path)
		if err != nil {
			return err
		}
		p, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), map[string]*types.Package{}, module+"/"+dir)
		released = append(released, p)
		return err
	})
	if !os.IsNotExist(err) {
		testenv.Must(t, err)
	}
	return released
}

// writeExports uses the format of golang.org/x/tools, which go.mod pins, and not
// the compiler's, which changes with each version of Go.
func writeExports(t *testing.T, public []*types.Package) {
	t.Helper()
	for _, p := range public {
		var data bytes.Buffer
		// An empty file set keeps the paths of source files out of the export.
		testenv.Must(t, gcexportdata.Write(&data, token.NewFileSet(), p))
		writeFile(t, filepath.Join(exportDir, strings.TrimPrefix(p.Path(), module)+exportExt), data.Bytes())
	}
}
