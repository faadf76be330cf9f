package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"runtime"
)

// Feedback holds the periodic gains of a schedule. It may be shared between goroutines, and its steps
// count on past the period.
type Feedback struct {
	Cost float64 // the mean per step

	h    *handle[*C.ss_feedback]
	n, m int
}

// NewFeedback finds the best gains: the regulator's for actuators, the Kalman filter's for sensors.
func NewFeedback(system *System, schedule *Schedule) (*Feedback, error) {
	defer runtime.KeepAlive(system.h)
	defer runtime.KeepAlive(schedule.h)
	var raw *C.ss_feedback
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		return C.ss_feedback_create(system.h.get(), schedule.h.get(), ws, &raw)
	})
	if err != nil {
		return nil, err
	}
	cost := float64(C.ss_feedback_cost(raw))
	return &Feedback{cost, own(raw, func(raw *C.ss_feedback) { C.ss_feedback_destroy(raw) }), system.n, system.m}, nil
}

func (f *Feedback) run(step int, fits bool, call func(*C.ss_workspace) C.ss_status) error {
	defer runtime.KeepAlive(f.h)
	if step < 0 || !fits {
		return misuse("the step must not be negative, a state needs %d values, and inputs or readings %d", f.n, f.m)
	}
	return quickly(call)
}

// Input writes u = -K x.
func (f *Feedback) Input(step int, x, u []float64) error {
	return f.run(step, len(x) == f.n && len(u) == f.m, func(ws *C.ss_workspace) C.ss_status {
		return C.ss_feedback_input(f.h.get(), C.size_t(step), doubles(x), ws, doubles(u))
	})
}

// Estimate, for sensors, writes the prediction x as the scheduled readings correct it.
func (f *Feedback) Estimate(step int, x, readings, estimate []float64) error {
	return f.run(step, len(x) == f.n && len(readings) == f.m && len(estimate) == f.n, func(ws *C.ss_workspace) C.ss_status {
		return C.ss_feedback_estimate(f.h.get(), C.size_t(step), doubles(x), doubles(readings), ws, doubles(estimate))
	})
}

// Predict writes A x + B u. u may be nil, and must be for sensors.
func (f *Feedback) Predict(step int, x, u, next []float64) error {
	return f.run(step, len(x) == f.n && (u == nil || len(u) == f.m) && len(next) == f.n, func(ws *C.ss_workspace) C.ss_status {
		return C.ss_feedback_predict(f.h.get(), C.size_t(step), doubles(x), doubles(u), ws, doubles(next))
	})
}

// Gains is the step's m by n K, or for sensors its n by m L.
func (f *Feedback) Gains(step int) ([]float64, error) {
	gains := make([]float64, f.n*f.m)
	return gains, f.run(step, true, func(ws *C.ss_workspace) C.ss_status {
		return C.ss_feedback_gains(f.h.get(), C.size_t(step), C.SS_ROW_MAJOR, ws, doubles(gains))
	})
}

// Close frees the gains.
func (f *Feedback) Close() { f.h.close() }

// Tracker chooses the actuators afresh at each step. Calls take turns.
type Tracker struct {
	h       *handle[*C.ss_tracker]
	n, m, p int
	ws      *Workspace
}

// NewTracker takes the options' costs, mask and budgets, which repeat.
func NewTracker(system *System, sparsity int, o *Options) (*Tracker, error) {
	var raw *C.ss_tracker
	err := system.call(context.Background(), sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_tracker_create(system.h.get(), C.size_t(sparsity), options, ws, &raw)
	})
	if err != nil {
		return nil, err
	}
	ws, err := NewWorkspace(nil)
	return &Tracker{own(raw, func(raw *C.ss_tracker) { C.ss_tracker_destroy(raw) }), system.n, system.m, system.p, ws}, err
}

// Input writes the u for this step that brings the next outputs nearest the reference. After
// ErrNotFinite it is still to be applied.
func (t *Tracker) Input(step int, x, reference, u []float64) (err error) {
	if step < 0 || len(x) != t.n || len(reference) != t.p || len(u) != t.m {
		return misuse("the step must not be negative, and x, the reference and u need %d, %d and %d values", t.n, t.p, t.m)
	}
	return atSample(t.h, t.ws, func(raw *C.ss_tracker, ws *C.ss_workspace) C.ss_status {
		C.ss_tracker_set_step(raw, C.size_t(step))
		return C.ss_tracker_input(raw, doubles(x), doubles(reference), ws, doubles(u))
	})
}

// Close frees the tracker.
func (t *Tracker) Close() { t.h.close() }
