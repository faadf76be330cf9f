package sparsched

// #include <sparsched.h>
import "C"

import (
	"runtime"
	"sync"
)

// Steering is a schedule, factored once for many solves. Solves take turns.
type Steering struct {
	lock          sync.Mutex
	raw           *C.ss_steering
	ws            *C.ss_workspace
	n, m, horizon int
	results       []float64 // the energy and the residual, kept so that a solve need not allocate
}

// NewSteering prepares a controllable schedule.
func NewSteering(system *System, schedule *Schedule) (*Steering, error) {
	defer runtime.KeepAlive(system)
	defer runtime.KeepAlive(schedule)
	var raw *C.ss_steering
	var ws *C.ss_workspace
	err := withWorkspace(func(scratch *C.ss_workspace) C.ss_status {
		if status := C.ss_workspace_create(&ws); status != C.SS_OK {
			return status
		}
		return C.ss_steering_create(system.raw, schedule.raw, scratch, &raw)
	})
	if err != nil {
		C.ss_workspace_destroy(ws)
		return nil, err
	}
	s := &Steering{raw: raw, ws: ws, n: system.n, m: system.m, horizon: schedule.horizon, results: make([]float64, 2)}
	runtime.SetFinalizer(s, (*Steering).Close)
	return s, nil
}

// Solve writes the least-energy inputs from x0 to xf, m for each step, into inputs. It returns their
// energy, and how far from xf a simulation of them ends.
func (s *Steering) Solve(x0, xf, inputs []float64) (energy, residual float64, err error) {
	if len(x0) != s.n || len(xf) != s.n || len(inputs) != s.horizon*s.m {
		return 0, 0, &Error{ErrArgument, "x0 and xf need a value for each state, and inputs one for each step and actuator"}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	status := C.ss_steering_solve(s.raw, doubles(x0), doubles(xf), s.ws, doubles(inputs), doubles(s.results), doubles(s.results[1:]))
	if err = check(status, C.ss_workspace_message(s.ws)); err != nil {
		return 0, 0, err
	}
	return s.results[0], s.results[1], nil
}

// Estimate, for a system of sensors, writes the initial state into x0, from m readings for each step.
func (s *Steering) Estimate(readings, x0 []float64) error {
	if len(x0) != s.n || len(readings) != s.horizon*s.m {
		return &Error{ErrArgument, "x0 needs a value for each state, and readings one for each step and sensor"}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	status := C.ss_steering_estimate(s.raw, doubles(readings), s.ws, doubles(x0))
	return check(status, C.ss_workspace_message(s.ws))
}

// Close frees the steering.
func (s *Steering) Close() {
	s.lock.Lock()
	defer s.lock.Unlock()
	C.ss_steering_destroy(s.raw)
	C.ss_workspace_destroy(s.ws)
	s.raw, s.ws = nil, nil
}
