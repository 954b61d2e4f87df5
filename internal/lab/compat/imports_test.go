package compat

import (
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// Every package under these folders counts as the service, unless it is in the
// simulator or the lab. So direct imports are enough to find an indirect one.
func TestServiceImportsNeitherSimulatorNorLab(t *testing.T) {
	for _, p := range load(t, packages.NeedImports, "./internal/...", "./pkg/...", "./services/...") {
		if isSimulatorOrLab(p.PkgPath) {
			continue
		}
		for imported := range p.Imports {
			if isSimulatorOrLab(imported) {
				t.Errorf("%s is part of the service and must not import %s", p.PkgPath, imported)
			}
		}
	}
}

func isSimulatorOrLab(path string) bool {
	return within(path, "internal/sim") || within(path, "internal/lab")
}

// within reports whether an import path is in a folder of the module.
func within(path, folder string) bool { return strings.HasPrefix(path+"/", module+"/"+folder+"/") }
