package highs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tetratelabs/wazero/api"
)

const (
	pageSize = 1 << 16
	// nominalTimeLimit is the time limit that HiGHS is always given. See instance.clock.
	nominalTimeLimit = 1000 * time.Hour
)

// instanceKey is the context key of the instance that makes a call.
type instanceKey struct{}

// provideImports implements the few system calls that HiGHS makes when its output is off. Any
// other import, such as throwing an exception or opening a file, ends that solve with an
// error.
func (e *engine) provideImports(ctx context.Context) error {
	imports := e.module.ImportedFunctions()
	moduleName, _, _ := imports[0].Import()
	host := e.runtime.NewHostModuleBuilder(moduleName)
	for _, function := range imports {
		_, short, _ := function.Import()
		name := e.symbols.imports[short]
		serve := func(ctx context.Context, module api.Module, stack []uint64) {
			in, _ := ctx.Value(instanceKey{}).(*instance)
			in.handleImport(name, module.Memory(), stack)
		}
		host.NewFunctionBuilder().
			WithGoModuleFunction(api.GoModuleFunc(serve), function.ParamTypes(), function.ResultTypes()).
			Export(short)
	}
	_, err := host.Instantiate(ctx)
	return err
}

// handleImport answers one import. The stack holds its arguments and takes its result.
// wazero turns a panic here into the error of the call that is running.
func (in *instance) handleImport(name string, memory api.Memory, stack []uint64) {
	switch name {
	case "emscripten_get_now", "emscripten_date_now":
		stack[0] = api.EncodeF64(in.clock().Seconds() * 1000)
	case "clock_time_get":
		memory.WriteUint64Le(api.DecodeU32(stack[2]), uint64(in.clock()))
		stack[0] = 0
	case "emscripten_resize_heap":
		in.grow(memory, int64(api.DecodeU32(stack[0])))
		stack[0] = 1
	case "environ_sizes_get":
		memory.WriteUint32Le(api.DecodeU32(stack[0]), 0)
		memory.WriteUint32Le(api.DecodeU32(stack[1]), 0)
		stack[0] = 0
	case "environ_get":
		stack[0] = 0
	case "tzset_js":
	default:
		panic(errors.New("the solver called " + name))
	}
}

// clock is the time that HiGHS sees. Once the solve should stop, each reading jumps ahead by
// the whole time limit, so HiGHS stops as it does at any limit and keeps its best solution.
// Interrupting the call through wazero would lose that solution, and enabling that makes all
// code five times slower.
func (in *instance) clock() time.Duration {
	select {
	case <-in.stop:
		in.clockOffset = min(in.clockOffset+nominalTimeLimit, 2000*nominalTimeLimit)
	default:
	}
	return time.Since(in.began) + in.clockOffset
}

// grow enlarges the memory to at least size bytes. It grows by 50% if the cap allows, since
// each growth copies the memory.
func (in *instance) grow(memory api.Memory, size int64) {
	have, limit := int64(memory.Size()), int64(in.memoryCap)
	if size <= limit {
		want := max(size, min(have+have/2, limit))
		if _, ok := memory.Grow(uint32((want - have + pageSize - 1) / pageSize)); ok {
			return
		}
	}
	panic(fmt.Errorf("the solver needs more than its %d MiB of memory", limit>>20))
}
