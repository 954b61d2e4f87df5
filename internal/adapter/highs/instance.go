package highs

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
)

// Constants of the HiGHS C API.
const (
	statusError      = -1
	rowwise          = 2
	minimize         = 1
	solutionFeasible = 2

	modelOptimal       = 7
	modelInfeasible    = 8
	modelTimeLimit     = 13
	modelSolutionLimit = 16
)

// instance is one run of the module, with a memory of its own. After its first
// error every method does nothing, so a sequence of calls is checked once.
type instance struct {
	exports map[string]string
	module  api.Module
	ctx     context.Context //nolint:containedctx // An instance lives for one call.
	highs   uint64          // the solver's address
	err     error

	memoryCap   int
	stop        <-chan struct{}
	began       time.Time
	clockOffset time.Duration
}

func (e *engine) solve(ctx context.Context, m *Model, objective Expr, opts Options) (Solution, error) {
	in := &instance{exports: e.symbols.exports, memoryCap: cmp.Or(opts.Memory, defaultMemory), stop: ctx.Done(), began: time.Now()}
	in.ctx = context.WithValue(context.WithoutCancel(ctx), instanceKey{}, in)
	module, err := e.runtime.InstantiateModule(in.ctx, e.module, wazero.NewModuleConfig().WithName(""))
	if err != nil {
		return Solution{}, fmt.Errorf("%w: %w", ErrSolver, err)
	}
	defer module.Close(in.ctx)
	in.module = module

	in.call(constructors)
	in.highs = in.call("Highs_create")
	in.configure(opts)
	in.passModel(m, objective, opts.Relaxed)
	in.setStart(opts.Start)
	in.callChecked("Highs_run")
	solution := in.solution(m)
	if in.err != nil {
		return Solution{}, fmt.Errorf("%w: %w", ErrSolver, in.err)
	}
	return solution, nil
}

func (in *instance) configure(opts Options) {
	set := func(name, value string) {
		in.callChecked("Highs_setStringOptionValue", in.cString(name), in.cString(value))
	}
	set("output_flag", "false")
	set("time_limit", fmt.Sprint(nominalTimeLimit.Seconds()))
	set("mip_rel_gap", "0")
	if opts.Nodes > 0 {
		set("mip_max_nodes", strconv.Itoa(opts.Nodes))
	}
	for name, value := range opts.Settings {
		set(name, value)
	}
}

func (in *instance) passModel(m *Model, objective Expr, relaxed bool) {
	integer := m.integer
	if relaxed {
		integer = make([]int32, m.Vars())
	}
	cost := make([]float64, m.Vars())
	for _, term := range objective.Terms {
		cost[term.Var] += term.Coefficient
	}
	in.callChecked("Highs_passMip", uint64(m.Vars()), uint64(len(m.rowStart)), uint64(len(m.index)),
		rowwise, minimize, api.EncodeF64(objective.Constant),
		in.write(cost), in.write(m.lower), in.write(m.upper), in.write(m.rowLower), in.write(m.rowUpper),
		in.write(m.rowStart), in.write(m.index), in.write(m.value), in.write(integer))
}

func (in *instance) setStart(known map[Var]float64) {
	if len(known) == 0 {
		return
	}
	vars := slices.Sorted(maps.Keys(known))
	values := make([]float64, len(vars))
	for i, v := range vars {
		values[i] = known[v]
	}
	in.callChecked("Highs_setSparseSolution", uint64(len(vars)), in.write(vars), in.write(values))
}

func (in *instance) solution(m *Model) Solution {
	s := Solution{Objective: math.Inf(1), Bound: math.Inf(-1)}
	switch status := api.DecodeI32(in.call("Highs_getModelStatus", in.highs)); status {
	case modelInfeasible:
		s.Bound, s.Proven = math.Inf(1), true
		return s
	case modelOptimal:
		s.Proven = true
	case modelTimeLimit, modelSolutionLimit:
	default:
		in.err = cmp.Or(in.err, fmt.Errorf("the solve ended with model status %d", status))
	}
	var state int32
	if in.info("Highs_getIntInfoValue", "primal_solution_status", &state); state == solutionFeasible {
		s.Values, s.Reduced = make([]float64, m.Vars()), make([]float64, m.Vars())
		values, reduced := in.write(s.Values), in.write(s.Reduced)
		in.callChecked("Highs_getSolution", values, reduced, 0, 0)
		in.read(values, s.Values)
		in.read(reduced, s.Reduced)
		s.Objective = api.DecodeF64(in.call("Highs_getObjectiveValue", in.highs))
	}
	var nodes int64 // negative when no tree search began
	if s.Proven {
		s.Bound = s.Objective
	} else if in.info("Highs_getInt64InfoValue", "mip_node_count", &nodes); nodes >= 0 {
		in.info("Highs_getDoubleInfoValue", "mip_dual_bound", &s.Bound)
	}
	return s
}

// info reads a HiGHS info value. If HiGHS does not have it, value is left unchanged.
func (in *instance) info(getter, name string, value any) {
	address := in.write(value)
	in.call(getter, in.highs, in.cString(name), address)
	in.read(address, value)
}

// callChecked calls a function of the solver that returns a status.
func (in *instance) callChecked(name string, args ...uint64) {
	if api.DecodeI32(in.call(name, append([]uint64{in.highs}, args...)...)) == statusError {
		in.err = errors.New(name + " returned an error")
	}
}

func (in *instance) call(name string, args ...uint64) uint64 {
	if in.err != nil {
		return 0
	}
	function := in.module.ExportedFunction(in.exports[name])
	if function == nil {
		in.err = errors.New("the module does not export " + name)
		return 0
	}
	results, err := function.Call(in.ctx, args...)
	if err != nil {
		// The rest is a stack trace of numbered functions.
		cause, _, _ := strings.Cut(err.Error(), "\n")
		in.err = errors.New(strings.TrimSuffix(cause, " (recovered by wazero)"))
	}
	if len(results) == 0 {
		return 0
	}
	return results[0]
}

// write copies numbers into the module's memory and returns their address. Nothing is freed,
// because the memory is discarded with the instance.
func (in *instance) write(numbers any) uint64 {
	data, err := binary.Append(nil, binary.LittleEndian, numbers)
	in.err = cmp.Or(in.err, err)
	address := api.DecodeU32(in.call("malloc", uint64(len(data)+1)))
	if in.err == nil && (address == 0 || !in.module.Memory().Write(address, data)) {
		in.err = errors.New("the model does not fit in the solver's memory")
	}
	return uint64(address)
}

func (in *instance) cString(s string) uint64 { return in.write(append([]byte(s), 0)) }

func (in *instance) read(address uint64, numbers any) {
	if in.err == nil {
		data, _ := in.module.Memory().Read(uint32(address), uint32(binary.Size(numbers)))
		_, in.err = binary.Decode(data, binary.LittleEndian, numbers)
	}
}
