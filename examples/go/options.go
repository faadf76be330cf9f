package sparsched

/*
#include <sparsched.h>

extern int sparschedRelay(void *, double, double, double);
*/
import "C"

import (
	"context"
	"runtime"
	"unsafe"
)

// Method is a scheduler.
type Method int

// The schedulers. Optimize is the default.
const (
	Optimize                Method = C.SS_METHOD_OPTIMIZE
	Greedy                  Method = C.SS_METHOD_GREEDY
	TimeInvariant           Method = C.SS_METHOD_TIME_INVARIANT
	RandomWeighted          Method = C.SS_METHOD_RANDOM_WEIGHTED
	RandomUnweighted        Method = C.SS_METHOD_RANDOM_UNWEIGHTED
	DeterministicWeighted   Method = C.SS_METHOD_DETERMINISTIC_WEIGHTED
	DeterministicUnweighted Method = C.SS_METHOD_DETERMINISTIC_UNWEIGHTED
)

// Metric is what is minimised, for the Gramian W.
type Metric int

// The metrics. AverageEnergy, Tr(W⁻¹), is the default.
const (
	AverageEnergy Metric = C.SS_METRIC_AVERAGE_ENERGY
	LogDet        Metric = C.SS_METRIC_LOG_DET
	WorstEnergy   Metric = C.SS_METRIC_WORST_ENERGY
	InverseTrace  Metric = C.SS_METRIC_INVERSE_TRACE
	// QuadraticCost is the mean cost per step of a schedule that repeats, under the best feedback.
	QuadraticCost Metric = C.SS_METRIC_QUADRATIC_COST
)

// Progress is how far a call has come.
type Progress struct {
	Fraction, Objective, LowerBound float64
}

// Options shape a call. A zero field, and a nil *Options, mean the default.
type Options struct {
	Method         Method
	Metric         Metric
	Horizon        int
	Budgets        []int     // a limit for each step; 0 drops the step
	Mask           [][]bool  // for each step, whether each actuator is available
	MaxActivations int       // a limit over all steps
	Costs          []float64 // of each actuator's squared input
	FixedSupport   bool
	Epsilon        float64 // the greedy's first regularisation
	Divisor        float64 // of Epsilon; 10 by default
	Effort         float64
	Gap            float64
	Seed           uint64
	Start          *Schedule // may be closed, or decoded from JSON
	Threads        int
	MemoryLimit    int            // bytes of scratch
	Progress       func(Progress) // called often, on the calling goroutine
	Weighted       bool           // Optimize may give the activations weights
	Tolerances     []float64      // the miss of each output that costs one unit of energy
	Prior          []float64      // for sensors, the n by n covariance of x(0)
	Starts, Ends   []float64      // transitions, one after another, whose energy is the objective; Starts may be nil
	StateWeight    []float64      // Q, n by n
	ProcessNoise   []float64      // V, n by n
	Workspace      *Workspace
	// Named sets any option of the library's table. A table's rows follow one another.
	Named map[string][]float64

	LowerLimits, UpperLimits          []float64 // of each actuator's input while it is on
	Fuel                              []float64 // in a plan, the price of each actuator's |u|
	BandLower, BandUpper, BandWeights []float64 // on each output's error
	TerminalWeight                    []float64 // n by n

	Constraints      []Constraint // of a plan
	MoveCosts, Rates []float64    // in a plan, the cost of each input's squared change in a step, and its limit
	StartCosts       []float64    // in a plan, what each start of an actuator costs
	InputReference   []float64    // in a plan, each input costs by its distance from this
	OffsetFree       float64      // the share of an offset of the outputs that a step removes
	Loss             []float64    // for a cycle, the chance that each actuator's or sensor's frame is lost
	RunningFilter    bool         // a cycle's Kalman filter runs its covariance

	// Duty rules. Each list has a value for each actuator.
	Groups                  []int    // those with the same number act together, in one slot
	Required                [][]bool // steps by actuators; a single row holds at every step
	Quotas                  []Quota
	LeastUses, MostUses     []int
	LeastOn, LeastOff       []int
	LongestRest             []int
	MaxDistinct             int
	MostStarts, StartWindow []int // in a plan, the most starts within any window of so many steps
}

// Quota says that at each step, the loads of those that are on add up to between Least and Most.
type Quota struct {
	Loads       []float64
	Least, Most float64
}

// addDutyRules lists them as options of the library's table.
func (o *Options) addDutyRules(named map[string][]float64, m int) error {
	lists := map[string][]int{
		"groups": o.Groups, "least_uses": o.LeastUses, "most_uses": o.MostUses, "least_on": o.LeastOn,
		"least_off": o.LeastOff, "longest_rest": o.LongestRest, "max_distinct": {o.MaxDistinct},
		"most_starts": o.MostStarts, "start_window": o.StartWindow,
	}
	for name, counts := range lists {
		for _, count := range counts {
			named[name] = append(named[name], float64(count))
		}
	}
	for _, row := range o.Required {
		if err := checkLength("a row of Required", len(row), m); err != nil {
			return err
		}
		for _, on := range row {
			named["required"] = append(named["required"], map[bool]float64{true: 1}[on])
		}
	}
	for _, quota := range o.Quotas {
		if err := checkLength("a quota", len(quota.Loads), m); err != nil {
			return err
		}
		named["quota_loads"] = append(named["quota_loads"], quota.Loads...)
		named["quota_least"] = append(named["quota_least"], quota.Least)
		named["quota_most"] = append(named["quota_most"], quota.Most)
	}
	return nil
}

type watcher struct {
	ctx      context.Context
	progress func(Progress)
	panicked any
}

// A panic must not unwind through C, so it cancels the call and is raised again afterwards.
//
//export sparschedRelay
func sparschedRelay(user unsafe.Pointer, fraction, objective, lowerBound C.double) (stop C.int) {
	w := kept(user).Value().(*watcher)
	defer func() {
		if w.panicked = recover(); w.panicked != nil || w.ctx.Err() != nil {
			stop = 1
		}
	}()
	if w.progress != nil {
		w.progress(Progress{float64(fraction), float64(objective), float64(lowerBound)})
	}
	return 0
}

func (o *Options) flatMask() ([]C.uchar, error) {
	var flat []C.uchar
	for _, step := range o.Mask {
		if err := checkLength("a step of the mask", len(step), len(o.Mask[0])); err != nil {
			return nil, err
		}
		for _, available := range step {
			flat = append(flat, 0)
			if available {
				flat[len(flat)-1] = 1
			}
		}
	}
	return flat, nil
}

func (o *Options) checkLengths(n, p int) error {
	for _, square := range [][]float64{o.Prior, o.StateWeight, o.ProcessNoise} {
		if len(square) != 0 && len(square) != n*n {
			return misuse("Prior, StateWeight and ProcessNoise need %d by %d values, not %d", n, n, len(square))
		}
	}
	if len(o.Ends)%p != 0 || len(o.Starts) != 0 && len(o.Starts) != len(o.Ends)/p*n {
		return misuse("each transition needs %d values in Ends, and %d in Starts", p, n)
	}
	return nil
}

func (o *Options) apply(raw *C.ss_options, system *System, start *C.ss_schedule) error {
	n, p := C.size_t(system.n), C.size_t(system.p)
	if err := o.checkLengths(system.n, system.p); err != nil {
		return err
	}
	if _, err := sizes("a count", o.Horizon, o.MaxActivations, o.Threads, o.MemoryLimit); err != nil {
		return err
	}
	budgets, err := sizes("a budget", o.Budgets...)
	if err != nil {
		return err
	}
	mask, err := o.flatMask()
	set := func(wanted bool, setter func() C.ss_status) {
		if wanted && err == nil {
			status := setter()
			err = check(status, C.ss_options_message(raw))
		}
	}
	divisor := o.Divisor
	if divisor == 0 {
		divisor = 10
	}
	set(true, func() C.ss_status { return C.ss_options_set_metric(raw, C.ss_metric(o.Metric)) })
	set(true, func() C.ss_status { return C.ss_options_set_max_activations(raw, C.size_t(o.MaxActivations)) })
	set(true, func() C.ss_status { return C.ss_options_set_costs(raw, C.size_t(len(o.Costs)), doubles(o.Costs)) })
	set(true, func() C.ss_status { return C.ss_options_set_gap(raw, C.double(o.Gap)) })
	set(true, func() C.ss_status { return C.ss_options_set_seed(raw, C.uint64_t(o.Seed)) })
	set(o.Horizon != 0, func() C.ss_status { return C.ss_options_set_horizon(raw, C.size_t(o.Horizon)) })
	set(o.Threads != 0, func() C.ss_status { return C.ss_options_set_threads(raw, C.size_t(o.Threads)) })
	set(o.Effort != 0, func() C.ss_status { return C.ss_options_set_effort(raw, C.double(o.Effort)) })
	set(o.FixedSupport, func() C.ss_status { return C.ss_options_set_fixed_support(raw, 1) })
	set(o.Weighted, func() C.ss_status { return C.ss_options_set_weighted(raw, 1) })
	set(true, func() C.ss_status { return C.ss_options_set_start(raw, start) })
	set(true, func() C.ss_status { return C.ss_options_set_prior(raw, n, doubles(o.Prior)) })
	set(true, func() C.ss_status { return C.ss_options_set_state_weight(raw, n, doubles(o.StateWeight)) })
	set(true, func() C.ss_status { return C.ss_options_set_process_noise(raw, n, doubles(o.ProcessNoise)) })
	set(true, func() C.ss_status {
		return C.ss_options_set_tolerances(raw, C.size_t(len(o.Tolerances)), doubles(o.Tolerances))
	})
	set(true, func() C.ss_status {
		return C.ss_options_set_transitions(raw, C.size_t(len(o.Ends))/p, n, p, doubles(o.Starts), doubles(o.Ends))
	})
	set(o.Epsilon != 0, func() C.ss_status {
		return C.ss_options_set_epsilon(raw, C.double(o.Epsilon), C.double(divisor))
	})
	set(len(o.Budgets) != 0, func() C.ss_status {
		return C.ss_options_set_budgets(raw, C.size_t(len(o.Budgets)), &budgets[0])
	})
	set(len(mask) != 0, func() C.ss_status {
		return C.ss_options_set_mask(raw, C.size_t(len(o.Mask)), C.size_t(len(o.Mask[0])), &mask[0])
	})
	named := map[string][]float64{
		"lower_limits": o.LowerLimits, "upper_limits": o.UpperLimits, "fuel": o.Fuel, "band_lower": o.BandLower,
		"band_upper": o.BandUpper, "band_weights": o.BandWeights, "terminal_weight": o.TerminalWeight,
		"move_costs": o.MoveCosts, "rates": o.Rates, "start_costs": o.StartCosts, "input_reference": o.InputReference,
		"loss": o.Loss,
	}
	set(o.OffsetFree != 0, func() C.ss_status { return C.ss_options_set_offset_free(raw, C.double(o.OffsetFree)) })
	set(o.RunningFilter, func() C.ss_status { return C.ss_options_set_running_filter(raw, 1) })
	for _, constraint := range o.Constraints {
		set(true, func() C.ss_status { return constraint.addTo(raw) })
	}
	if invalid := o.addDutyRules(named, system.m+system.q); invalid != nil {
		return invalid
	}
	for name, values := range o.Named {
		named[name] = values
	}
	for name, values := range named {
		if values == nil {
			continue
		}
		columns := system.columnsOf(name)
		if len(values)%columns != 0 {
			return misuse("%s needs %d values in each row", name, columns)
		}
		text := append([]byte(name), 0)
		set(true, func() C.ss_status {
			return C.ss_options_set(raw, (*C.char)(unsafe.Pointer(&text[0])), C.size_t(len(values)/columns), C.size_t(columns), doubles(values))
		})
	}
	return err
}

// columnsOf is the length of a row of this option.
func (s *System) columnsOf(name string) int {
	lengths := map[C.ss_axis]int{C.SS_AXIS_ACTUATORS: s.m, C.SS_AXIS_STATES: s.n, C.SS_AXIS_OUTPUTS: s.p}
	for place := C.size_t(0); C.ss_option_at(place) != nil; place++ {
		if row := C.ss_option_at(place); C.GoString(row.name) == name && lengths[row.columns] > 0 {
			if row.columns == C.SS_AXIS_ACTUATORS && (row.rule != 0 || name == "start") {
				return s.m + s.q
			}
			return lengths[row.columns]
		}
	}
	return 1
}

// openStart is the start, or if that has no handle one made from its Steps.
func (o *Options) openStart(system *System) (*Schedule, error) {
	if o.Start == nil {
		return &Schedule{}, nil
	}
	if o.Start.h.get() != nil {
		return o.Start, nil
	}
	return system.Evaluate(o.Start.Steps, &Options{Costs: o.Costs, Tolerances: o.Tolerances, Prior: o.Prior})
}

// call runs one call on the system, which the context can stop.
func (s *System) call(ctx context.Context, sparsity int, o *Options, call func(*C.ss_options, *C.ss_workspace) C.ss_status) error {
	defer runtime.KeepAlive(s.h)
	if s.h.get() == nil {
		return misuse("the system is closed")
	}
	return s.withOptions(ctx, sparsity, o, call)
}

// withOptions is the same for a call that needs only the system's sizes, so that it may be closed.
func (s *System) withOptions(ctx context.Context, sparsity int, o *Options, call func(*C.ss_options, *C.ss_workspace) C.ss_status) error {
	if _, err := sizes("the sparsity", sparsity); err != nil {
		return err
	}
	if o == nil {
		o = &Options{}
	}
	start, err := o.openStart(s)
	if err != nil {
		return err
	}
	defer runtime.KeepAlive(start.h)
	var invalid error
	w := &watcher{ctx: ctx, progress: o.Progress}
	err = o.Workspace.run(func(ws *C.ss_workspace) C.ss_status {
		var raw *C.ss_options
		if status := C.ss_options_create_with_workspace(ws, &raw); status != C.SS_OK {
			return status
		}
		defer C.ss_options_destroy(raw)
		if invalid = o.apply(raw, s, start.h.get()); invalid != nil {
			return C.SS_OK
		}
		if ctx.Done() != nil || o.Progress != nil {
			user := keep(w)
			defer forget(user)
			C.ss_options_set_progress(raw, C.ss_progress_fn(C.sparschedRelay), user)
		}
		C.ss_workspace_set_limit(ws, C.size_t(o.MemoryLimit))
		return call(raw, ws)
	})
	if w.panicked != nil {
		panic(w.panicked)
	}
	if failure, failed := err.(*Error); failed && failure.Status == ErrCancelled && ctx.Err() != nil {
		failure.cause, failure.Message = ctx.Err(), ctx.Err().Error()+" before there was a result"
	}
	if invalid != nil {
		return invalid
	}
	return err
}
