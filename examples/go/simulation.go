package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"runtime"
	"unsafe"
)

// Simulation runs any controller against a true plant. Its conditions and its results have the names that
// ss_simulation_set and ss_simulation_result list.
type Simulation struct{ h *handle[*C.ss_simulation] }

// NewSimulation is a run of so many steps. With a nil truth it is against the controller's own model.
func NewSimulation(truth *System, steps int) (*Simulation, error) {
	var plant *C.ss_system
	if truth != nil {
		defer runtime.KeepAlive(truth.h)
		if plant = truth.h.get(); plant == nil {
			return nil, misuse("the system is closed")
		}
	}
	if _, err := sizes("the steps", steps); err != nil {
		return nil, err
	}
	var raw *C.ss_simulation
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status { return C.ss_simulation_create(plant, C.size_t(steps), ws, &raw) })
	if err != nil {
		return nil, err
	}
	return &Simulation{own(raw, func(raw *C.ss_simulation) { C.ss_simulation_destroy(raw) })}, nil
}

// Set gives a condition, whose rows have so many columns. Nil clears it.
func (s *Simulation) Set(name string, columns int, values []float64) error {
	rows, err := rowsOf(name, columns, values)
	if err != nil {
		return err
	}
	return atSample(s.h, nil, func(raw *C.ss_simulation, ws *C.ss_workspace) C.ss_status {
		return C.ss_simulation_set(raw, cText(name), rows, C.size_t(columns), doubles(values), ws)
	})
}

// Run runs the controller from its first step, and leaves it as it was. Of the options it takes the seed and the
// progress. After ErrOutOfReach, ErrNoneFound or ErrPrecision there are still results.
func (s *Simulation) Run(ctx context.Context, c *Controller, o *Options) (err error) {
	sizes := &System{n: c.n, m: c.m, p: c.p, q: c.q}
	s.h.with(func(raw *C.ss_simulation) {
		c.h.with(func(controller *C.ss_controller) {
			err = sizes.withOptions(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
				return C.ss_simulation_run(raw, controller, options, ws)
			})
		})
	})
	return err
}

// Result is a table of the last run, row after row, or nil if it has none of that name.
func (s *Simulation) Result(name string) (values []float64) {
	s.h.with(func(raw *C.ss_simulation) {
		var rows, columns C.size_t
		if first := C.ss_simulation_result(raw, cText(name), &rows, &columns); first != nil {
			values = append(values, unsafe.Slice((*float64)(unsafe.Pointer(first)), rows*columns)...)
		}
	})
	return values
}

// Close frees it now, and not when it is collected.
func (s *Simulation) Close() { s.h.close() }
