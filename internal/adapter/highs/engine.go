package highs

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/experimental"
)

// The npm folder always holds the package files that pin the version, so this package builds
// without HiGHS. `make highs` installs the solver there.
//
//go:embed npm
var npm embed.FS

const (
	wasmPath   = "npm/node_modules/highs/build/highs.wasm"
	loaderPath = "npm/node_modules/highs/build/highs.js"
)

var (
	sharedEngine *engine
	errCompile   error
	compiling    sync.Once
	compiled     = make(chan struct{})
)

// Precompile starts compiling HiGHS in the background, unless that has begun. It
// takes seconds on a machine's first run and a fraction of one afterwards.
func Precompile() {
	compiling.Do(func() {
		go func() {
			defer close(compiled)
			sharedEngine, errCompile = compile(context.Background(), npm, cacheDir())
		}()
	})
}

// Embedded reports whether this binary was built with HiGHS.
func Embedded() bool {
	_, err := fs.Stat(npm, wasmPath)
	return err == nil
}

// Ready reports whether a solve would start at once. It starts nothing.
func Ready() bool {
	select {
	case <-compiled:
		return errCompile == nil
	default:
		return false
	}
}

// Wait compiles HiGHS if need be, and returns when it is ready or ctx ends.
func Wait(ctx context.Context) error {
	Precompile()
	select {
	case <-compiled:
		return errCompile
	case <-ctx.Done():
		return ctx.Err()
	}
}

// cacheDir returns where compiled code is kept between runs, or "" for nowhere.
func cacheDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "baton")
}

// engine is HiGHS compiled for this machine.
type engine struct {
	runtime wazero.Runtime
	module  wazero.CompiledModule
	symbols symbols
}

func compile(ctx context.Context, files fs.FS, cacheDir string) (*engine, error) {
	wasm, err := fs.ReadFile(files, wasmPath)
	if err != nil {
		return nil, ErrMissing
	}
	loader, err := fs.ReadFile(files, loaderPath)
	if err != nil {
		return nil, ErrMissing
	}
	e := &engine{symbols: readSymbols(string(loader))}
	ctx = experimental.WithCompilationWorkers(ctx, max(1, runtime.GOMAXPROCS(0)/2))
	// The cache only saves time, so ignore one that is unwritable or corrupt.
	if cacheDir != "" {
		cache, err := wazero.NewCompilationCacheWithDir(cacheDir)
		if err == nil && e.load(ctx, wasm, wazero.NewRuntimeConfig().WithCompilationCache(cache)) == nil {
			return e, nil
		}
	}
	if err := e.load(ctx, wasm, wazero.NewRuntimeConfig()); err != nil {
		return nil, fmt.Errorf("compiling HiGHS: %w", err)
	}
	return e, nil
}

func (e *engine) load(ctx context.Context, wasm []byte, config wazero.RuntimeConfig) (err error) {
	e.runtime = wazero.NewRuntimeWithConfig(ctx, config)
	e.module, err = e.runtime.CompileModule(ctx, wasm)
	if err == nil {
		err = e.provideImports(ctx)
	}
	if err != nil {
		_ = e.runtime.Close(ctx)
	}
	return err
}

// symbols maps between the module's minified names and their C names. Only the npm package's
// JavaScript loader records that mapping.
type symbols struct {
	imports map[string]string // the C name, by short name
	exports map[string]string // the short name, by C name
}

// constructors is the key in symbols.exports of the function that must run first.
const constructors = "constructors"

func readSymbols(loader string) symbols {
	all := func(pattern, text string) [][]string {
		return regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
	}
	s := symbols{imports: map[string]string{}, exports: map[string]string{}}
	for _, table := range all(`wasmImports=\{([^}]*)\}`, loader) {
		for _, entry := range all(`([\w$]+):_+(\w+)`, table[1]) {
			s.imports[entry[1]] = entry[2]
		}
	}
	for _, entry := range all(`Module\["_(\w+)"\]=wasmExports\["([\w$]+)"\]`, loader) {
		s.exports[entry[1]] = entry[2]
	}
	for _, entry := range all(`function initRuntime\(\)\{[^}]*wasmExports\["([\w$]+)"\]\(\)`, loader) {
		s.exports[constructors] = entry[1]
	}
	return s
}
