package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"runtime"
)

// System is an immutable system of n states and m actuators.
type System struct {
	raw  *C.ss_system
	n, m int
}

type constructor func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status

func newSystem(steps, n, m int, a, b []float64, create constructor) (*System, error) {
	if err := checkLength("A", len(a), steps, n, n); err != nil {
		return nil, err
	}
	if err := checkLength("the second matrix", len(b), steps, n, m); err != nil {
		return nil, err
	}
	var raw *C.ss_system
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		return create(C.size_t(n), C.size_t(m), doubles(a), doubles(b), ws, &raw)
	})
	if err != nil {
		return nil, err
	}
	s := &System{raw, n, m}
	runtime.SetFinalizer(s, (*System).Close)
	return s, nil
}

// New makes a system from A (n by n) and B (n by m).
func New(n, m int, a, b []float64) (*System, error) {
	return newSystem(1, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_from_arrays(n, m, a, b, C.SS_ROW_MAJOR, ws, out)
	})
}

// NewContinuous samples continuous A and B with a zero-order hold.
func NewContinuous(n, m int, a, b []float64, period float64) (*System, error) {
	return newSystem(1, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_continuous_from_arrays(n, m, a, b, C.SS_ROW_MAJOR, C.double(period), ws, out)
	})
}

// NewTimeVarying takes one A and one B for each step, one after another.
func NewTimeVarying(steps, n, m int, a, b []float64) (*System, error) {
	return newSystem(steps, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_time_varying_from_arrays(C.size_t(steps), n, m, a, b, C.SS_ROW_MAJOR, ws, out)
	})
}

// NewSensors makes a system that schedules the m rows of C (m by n) as sensors.
func NewSensors(n, m int, a, c []float64) (*System, error) {
	return newSystem(1, n, m, a, c, func(n, m C.size_t, a, c *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_sensors_from_arrays(n, m, a, c, C.SS_ROW_MAJOR, ws, out)
	})
}

// Close frees the system. Its schedules and steerings stay valid.
func (s *System) Close() {
	C.ss_system_destroy(s.raw)
	s.raw = nil
}

// States is n.
func (s *System) States() int { return s.n }

// Actuators is m.
func (s *System) Actuators() int { return s.m }

// call keeps the system alive through one call, and checks the sparsity's sign.
func (s *System) call(ctx context.Context, sparsity int, o *Options, call func(*C.ss_options, *C.ss_workspace) C.ss_status) error {
	defer runtime.KeepAlive(s)
	if _, err := sizes("the sparsity", sparsity); err != nil {
		return err
	}
	return withOptions(ctx, o, call)
}

// Schedule chooses at most sparsity actuators for each step. If the context ends first, it returns
// the best schedule so far, marked Stopped, or ErrCancelled if there is none.
func (s *System) Schedule(ctx context.Context, sparsity int, o *Options) (*Schedule, error) {
	method := Optimize
	if o != nil {
		method = o.Method
	}
	var raw *C.ss_schedule
	var schedule *Schedule
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_by_method(s.raw, C.ss_method(method), C.size_t(sparsity), options, ws, &raw)
		schedule = adopt(raw)
		return status
	})
	return schedule, err
}

// Evaluate measures a schedule of your own: the actuators of each step.
func (s *System) Evaluate(steps [][]int, o *Options) (*Schedule, error) {
	var flat []int
	counts := make([]C.size_t, len(steps)+1)
	for k, step := range steps {
		counts[k] = C.size_t(len(step))
		flat = append(flat, step...)
	}
	actuators, err := sizes("an actuator", flat...)
	if err != nil {
		return nil, err
	}
	var raw *C.ss_schedule
	var schedule *Schedule
	err = s.call(context.Background(), 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_create(s.raw, C.size_t(len(steps)), &counts[0], &actuators[0], nil, options, ws, &raw)
		schedule = adopt(raw)
		return status
	})
	return schedule, err
}
