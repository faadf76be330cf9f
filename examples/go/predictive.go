package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"math"
	"runtime"
	"unsafe"
)

// Constraint says that Lower <= OnState . x + OnInputs . u <= Upper. Either list may be nil. Without weights on
// the inputs it holds from step 1.
type Constraint struct {
	OnState, OnInputs []float64
	Lower, Upper      float64 // either may be infinite
	Weight            float64 // what the square of a breach costs; 0 or infinity makes it hard
}

func (c Constraint) addTo(raw *C.ss_options) C.ss_status {
	if c.Weight == 0 {
		c.Weight = math.Inf(1)
	}
	return C.ss_options_add_constraint(raw, C.size_t(len(c.OnState)), C.size_t(len(c.OnInputs)), doubles(c.OnState), doubles(c.OnInputs), C.double(c.Lower), C.double(c.Upper), C.double(c.Weight))
}

// Constraint reads one such as "speed<=0.1". The names are those of the states, the actuators and the outputs, or
// with nil x0, u0, y0 and so on.
func (s *System) Constraint(text string, names []string) (Constraint, error) {
	defer runtime.KeepAlive(s.h)
	row := make([]float64, s.n+s.m+3)
	err := withTexts(text, names, s.n+s.m, s.p, func(text *C.char, labels **C.char) error {
		return withWorkspace(func(ws *C.ss_workspace) C.ss_status {
			return C.ss_constraint_read(s.h.get(), labels, text, ws, doubles(row))
		})
	})
	ends := row[s.n+s.m:]
	read := Constraint{OnState: row[:s.n], Lower: ends[0], Upper: ends[1], Weight: ends[2]}
	for _, weight := range row[s.n : s.n+s.m] {
		if weight != 0 {
			read.OnInputs = row[s.n : s.n+s.m]
		}
	}
	if read.Weight == 0 { // in the text that means that a breach is free
		read.Lower, read.Upper = math.Inf(-1), math.Inf(1)
	}
	return read, err
}

// NewPredictiveController plans at each step. The system's sensors take no slots.
func NewPredictiveController(system *System, sparsity int, o *Options) (*Controller, error) {
	var raw *C.ss_controller
	var warning string
	if o != nil && o.Progress != nil {
		return nil, misuse("a sample shows no progress; give that to a simulation")
	}
	ruled := *system
	ruled.q = 0
	err := ruled.call(context.Background(), sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_controller_create_predictive(system.h.get(), C.size_t(sparsity), options, ws, &raw)
		warning = C.GoString(C.ss_workspace_warning(ws))
		return status
	})
	if err != nil {
		return nil, err
	}
	return ownController(raw, system, warning)
}

// cText is the text with its ending, in memory of Go's.
func cText(text string) *C.char { return (*C.char)(unsafe.Pointer(&append([]byte(text), 0)[0])) }

// rowsOf counts the rows of a table, which may have none.
func rowsOf(name string, columns int, values []float64) (C.size_t, error) {
	if len(values) == 0 {
		return 0, nil
	}
	if columns < 1 || len(values)%columns != 0 {
		return 0, misuse("%s has %d values, which are not rows of %d", name, len(values), columns)
	}
	return C.size_t(len(values) / columns), nil
}

// Forecast gives one such as "fuel" or "constraint_lower": a row of so many columns for each coming step, of which
// the last holds. Nil goes back to the options.
func (p *Planner) Forecast(name string, columns int, values []float64) error {
	rows, err := rowsOf(name, columns, values)
	if err != nil {
		return err
	}
	return atSample(p.h, p.ws, func(raw *C.ss_planner, ws *C.ss_workspace) C.ss_status {
		return C.ss_planner_forecast(raw, cText(name), rows, C.size_t(columns), doubles(values), ws)
	})
}

// Forecast is as a planner's. A cycle refuses it.
func (c *Controller) Forecast(name string, columns int, values []float64) error {
	rows, err := rowsOf(name, columns, values)
	if err != nil {
		return err
	}
	return c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_planner_forecast(C.ss_controller_planner(raw), cText(name), rows, C.size_t(columns), doubles(values), ws)
	})
}

// Plan is that of a predictive controller's last step, without its cost.
func (c *Controller) Plan() (*Trajectory, error) {
	plan := &Trajectory{Cost: math.NaN()}
	return plan, c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		planner := C.ss_controller_planner(raw)
		steps := int(C.ss_planner_horizon(planner))
		plan.Inputs, plan.States = make([]float64, steps*c.m), make([]float64, (steps+1)*c.n)
		if status := C.ss_planner_inputs(planner, ws, doubles(plan.Inputs)); status != C.SS_OK {
			return status
		}
		return C.ss_planner_states(planner, ws, doubles(plan.States))
	})
}
