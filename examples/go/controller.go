package sparsched

// #include <sparsched.h>
import "C"

import "runtime"

// WithHold gives a system in which those that holds marks, or all if it is nil, keep their value while they
// are not served. A command takes effect delay steps late.
func (s *System) WithHold(holds []bool, delay int) (*System, error) {
	defer runtime.KeepAlive(s.h)
	if delay < 0 || (holds != nil && len(holds) != s.m) {
		return nil, misuse("holds needs %d values, and the delay must not be negative", s.m)
	}
	marks := make([]C.uchar, s.m+1)
	for j := 0; j < s.m; j++ {
		if holds == nil || holds[j] {
			marks[j] = 1
		}
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_hold(s.h.get(), &marks[0], C.size_t(delay), ws, out)
	})
}

// WithSensors gives a system whose q sensors y = C x share a cycle's slots, as choices after the actuators.
// The noise is their covariance, or nil for I.
func (s *System) WithSensors(q int, c, noise []float64) (*System, error) {
	defer runtime.KeepAlive(s.h)
	if err := checkLength("C", len(c), q, s.n); err != nil {
		return nil, err
	}
	if len(noise) != 0 && len(noise) != q*q {
		return nil, misuse("the noise needs %d values", q*q)
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_sensors_from_arrays(s.h.get(), C.size_t(q), doubles(c), C.SS_ROW_MAJOR, doubles(noise), ws, out)
	})
}

// BusSensors counts the sensors that share the actuators' bus.
func (s *System) BusSensors() int { return s.q }

// Period is the time between samples, or 0 for a plant that was given as discrete.
func (s *System) Period() float64 {
	defer runtime.KeepAlive(s.h)
	return float64(C.ss_system_period(s.h.get()))
}

// FilterError gives the variance of each state's error at each step of a cycle with sensors, before the step's
// readings and after them.
func (s *System) FilterError(cycle *Schedule) (predicted, updated []float64, err error) {
	defer runtime.KeepAlive(cycle.h)
	updated = make([]float64, cycle.horizon*s.n)
	predicted, err = s.fill(len(updated), func(ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_schedule_filter_error(cycle.h.get(), s.h.get(), ws, out, doubles(updated))
	})
	return predicted, updated, err
}

// Controller runs a whole loop: its filter, a cycle's gains or the planner, the held values and the delay line.
// Calls take turns on it.
type Controller struct {
	Cost    float64 // of a cycle, the mean per step
	Warning string  // what its design could not promise; mostly empty

	h          *handle[*C.ss_controller]
	n, m, q, p int
	ws         *Workspace
}

// NewController starts at the cycle's first step, with every command and the estimate at 0.
func NewController(system *System, cycle *Schedule) (*Controller, error) {
	defer runtime.KeepAlive(system.h)
	defer runtime.KeepAlive(cycle.h)
	var raw *C.ss_controller
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_create(system.h.get(), cycle.h.get(), ws, &raw)
	})
	if err != nil {
		return nil, err
	}
	return ownController(raw, system, "")
}

func ownController(raw *C.ss_controller, system *System, warning string) (*Controller, error) {
	ws, err := NewWorkspace(nil)
	cost := float64(C.ss_controller_cost(raw))
	return &Controller{cost, warning, own(raw, func(raw *C.ss_controller) { C.ss_controller_destroy(raw) }), system.n, system.m, system.q, system.p, ws}, err
}

func (c *Controller) run(call func(*C.ss_controller, *C.ss_workspace) C.ss_status) error {
	return atSample(c.h, c.ws, call)
}

func (c *Controller) readings() int {
	if c.q > 0 {
		return c.q
	}
	return c.n
}

func (c *Controller) isStateOrEmpty(x []float64) bool { return len(x) == 0 || len(x) == c.n }

// Step writes the commands in force to u, from the state or the readings, where NaN is a lost frame. The set
// point and the known disturbance are nil, or have n values for each of some coming steps. After ErrNotFinite,
// ErrOutOfReach or ErrNoneFound the step was still made, and u is to be applied.
func (c *Controller) Step(measured, reference, disturbance, u []float64) error {
	length := len(reference)
	if length == 0 {
		length = len(disturbance)
	}
	if len(measured) != c.readings() || len(u) != c.m || c.n == 0 || length%c.n != 0 || (len(disturbance) != 0 && len(disturbance) != length) {
		return misuse("measured needs %d values, u %d, and a reference or disturbance %d for each step", c.readings(), c.m, c.n)
	}
	rows := length / c.n
	if rows == 0 {
		rows = 1
	}
	return c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_preview(raw, doubles(measured), C.size_t(rows), doubles(reference), doubles(disturbance), ws, doubles(u))
	})
}

// Applied tells it, after a step, which inputs were really in force.
func (c *Controller) Applied(u []float64) error {
	if err := checkLength("u", len(u), c.m); err != nil {
		return err
	}
	return c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_applied(raw, doubles(u), ws)
	})
}

// Prediction is what it expects the next state to be.
func (c *Controller) Prediction() ([]float64, error) {
	x := make([]float64, c.n)
	return x, c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_prediction(raw, ws, doubles(x))
	})
}

// SetPrediction replaces that.
func (c *Controller) SetPrediction(x []float64) error {
	if err := checkLength("x", len(x), c.n); err != nil {
		return err
	}
	return c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_set_prediction(raw, doubles(x), ws)
	})
}

// StateSpace gives a cycle's controller over so many steps from this one as [A B; C D], row after row, and the
// length of its state. A step's inputs are its measurements and then its reference.
func (c *Controller) StateSpace(step, steps int) (blocks []float64, order int, err error) {
	if step < 0 || steps < 1 || steps > C.SS_MAX_HORIZON {
		return nil, 0, misuse("the step must not be negative, and the steps be from 1 to %d", C.SS_MAX_HORIZON)
	}
	err = c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		order = int(C.ss_controller_order(raw))
		blocks = make([]float64, (order+steps*c.m)*(order+steps*(c.readings()+c.n)))
		return C.ss_controller_state_space(raw, C.size_t(step), C.size_t(steps), ws, doubles(blocks))
	})
	return blocks, order, err
}

// Reset goes back to the first step, with x as the estimate unless that is nil.
func (c *Controller) Reset(x []float64) error {
	if !c.isStateOrEmpty(x) {
		return misuse("x needs %d values", c.n)
	}
	return c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_reset(raw, doubles(x), ws)
	})
}

// Estimate gives the state, as it was estimated after the last step's readings.
func (c *Controller) Estimate() ([]float64, error) {
	x := make([]float64, c.n)
	return x, c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_estimate(raw, ws, doubles(x))
	})
}

// Gains gives a step's row of K, R and D for each actuator, and its n gains for each sensor.
func (c *Controller) Gains(step int) (commands, readings []float64, err error) {
	if step < 0 {
		return nil, nil, misuse("the step must not be negative")
	}
	err = c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		commands = make([]float64, c.m*int(C.ss_controller_gain_width(raw)))
		readings = make([]float64, c.q*c.n)
		return C.ss_controller_gains(raw, C.size_t(step), ws, doubles(commands), doubles(readings))
	})
	return commands, readings, err
}

// Close frees it now, and not when it is collected.
func (c *Controller) Close() { c.h.close() }
