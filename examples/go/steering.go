package sparsched

// #include <sparsched.h>
import "C"

import "runtime"

// Steering is a schedule, factored once for many solves. Solves take turns.
type Steering struct {
	h                *handle[*C.ss_steering]
	n, m, p, horizon int
	results          []float64 // the energy and the residual, kept so that a solve need not allocate
}

// NewSteering prepares a controllable schedule.
func NewSteering(system *System, schedule *Schedule) (*Steering, error) {
	defer runtime.KeepAlive(system.h)
	defer runtime.KeepAlive(schedule.h)
	var raw *C.ss_steering
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		return C.ss_steering_create(system.h.get(), schedule.h.get(), ws, &raw)
	})
	if err != nil {
		return nil, err
	}
	h := own(raw, func(raw *C.ss_steering) { C.ss_steering_destroy(raw) })
	return &Steering{h, system.n, system.m, system.p, schedule.horizon, make([]float64, 2)}, nil
}

// Solve writes the least-energy inputs from x0 to the outputs xf, m for each step, into inputs. It
// returns their energy, and how far from xf a simulation of them ends. With ErrOutOfReach, all of
// those are of the nearest inputs within the limits.
func (s *Steering) Solve(x0, xf, inputs []float64) (energy, residual float64, err error) {
	if s.h == nil || len(x0) != s.n || len(xf) != s.p || len(inputs) != s.horizon*s.m {
		return 0, 0, misuse("x0 needs a value for each state, xf for each output, and inputs for each step and actuator")
	}
	s.h.with(func(raw *C.ss_steering) {
		err = quickly(func(ws *C.ss_workspace) C.ss_status {
			return C.ss_steering_solve(raw, doubles(x0), doubles(xf), ws, doubles(inputs), doubles(s.results), doubles(s.results[1:]))
		})
		if failure, failed := err.(*Error); !failed || failure.Status == ErrOutOfReach {
			energy, residual = s.results[0], s.results[1]
		}
	})
	return energy, residual, err
}

// Energies splits the energy of those inputs among the m actuators.
func (s *Steering) Energies(inputs, energies []float64) (err error) {
	if len(energies) != s.m || len(inputs) != s.horizon*s.m {
		return misuse("energies needs a value for each actuator, and inputs one for each step and actuator")
	}
	s.h.with(func(raw *C.ss_steering) {
		err = quickly(func(ws *C.ss_workspace) C.ss_status {
			return C.ss_steering_energies(raw, doubles(inputs), ws, doubles(energies))
		})
	})
	return err
}

// Estimate, for a system of sensors, writes the initial state into x0, from m readings for each step.
func (s *Steering) Estimate(readings, x0 []float64) (err error) {
	if len(x0) != s.n || len(readings) != s.horizon*s.m {
		return misuse("x0 needs a value for each state, and readings one for each step and sensor")
	}
	s.h.with(func(raw *C.ss_steering) {
		err = quickly(func(ws *C.ss_workspace) C.ss_status {
			return C.ss_steering_estimate(raw, doubles(readings), ws, doubles(x0))
		})
	})
	return err
}

// Close frees the steering.
func (s *Steering) Close() { s.h.close() }
