package sparsched

/*
#include <stdlib.h>
#include <sparsched.h>

extern int sparschedRelay(void *, double, double, double);
*/
import "C"

import (
	"context"
	"runtime"
	"runtime/cgo"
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
	Start          *Schedule
	Threads        int
	MemoryLimit    int            // bytes of scratch
	Progress       func(Progress) // called often, on the calling goroutine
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
	w := cgo.Handle(*(*C.uintptr_t)(user)).Value().(*watcher)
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

func (o *Options) apply(raw *C.ss_options) error {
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
	set(o.Start != nil, func() C.ss_status { return C.ss_options_set_start(raw, o.Start.raw) })
	set(o.Epsilon != 0, func() C.ss_status {
		return C.ss_options_set_epsilon(raw, C.double(o.Epsilon), C.double(divisor))
	})
	set(len(o.Budgets) != 0, func() C.ss_status {
		return C.ss_options_set_budgets(raw, C.size_t(len(o.Budgets)), &budgets[0])
	})
	set(len(mask) != 0, func() C.ss_status {
		return C.ss_options_set_mask(raw, C.size_t(len(o.Mask)), C.size_t(len(o.Mask[0])), &mask[0])
	})
	runtime.KeepAlive(o.Start)
	return err
}

// withOptions runs one call that the context can stop.
func withOptions(ctx context.Context, o *Options, call func(*C.ss_options, *C.ss_workspace) C.ss_status) error {
	if o == nil {
		o = &Options{}
	}
	var raw *C.ss_options
	if err := check(C.ss_options_create(&raw), C.ss_options_message(nil)); err != nil {
		return err
	}
	defer C.ss_options_destroy(raw)
	if err := o.apply(raw); err != nil {
		return err
	}
	w := &watcher{ctx: ctx, progress: o.Progress}
	if ctx.Done() != nil || o.Progress != nil {
		handle := cgo.NewHandle(w)
		defer handle.Delete()
		user := C.malloc(C.sizeof_uintptr_t) // C keeps this pointer, so it cannot be Go's
		defer C.free(user)
		*(*C.uintptr_t)(user) = C.uintptr_t(handle)
		C.ss_options_set_progress(raw, C.ss_progress_fn(C.sparschedRelay), user)
	}
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		C.ss_workspace_set_limit(ws, C.size_t(o.MemoryLimit))
		return call(raw, ws)
	})
	if w.panicked != nil {
		panic(w.panicked)
	}
	return err
}
