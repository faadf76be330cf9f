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

// Controller runs the whole loop of a cycle: its filter, gains, held values and delay line. Calls take turns
// on it.
type Controller struct {
	Cost float64 // the mean per step

	h       *handle[*C.ss_controller]
	n, m, q int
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
	cost := float64(C.ss_controller_cost(raw))
	return &Controller{cost, own(raw, func(raw *C.ss_controller) { C.ss_controller_destroy(raw) }), system.n, system.m, system.q}, nil
}

func (c *Controller) run(call func(*C.ss_controller, *C.ss_workspace) C.ss_status) (err error) {
	c.h.with(func(raw *C.ss_controller) {
		err = quickly(func(ws *C.ss_workspace) C.ss_status { return call(raw, ws) })
	})
	return err
}

func (c *Controller) isStateOrEmpty(x []float64) bool { return len(x) == 0 || len(x) == c.n }

// Step writes the commands in force to u, from the state or the readings, where NaN is a lost frame. The set
// point and the known disturbance may be nil.
func (c *Controller) Step(measured, reference, disturbance, u []float64) error {
	wanted := c.n
	if c.q > 0 {
		wanted = c.q
	}
	if len(measured) != wanted || len(u) != c.m || !c.isStateOrEmpty(reference) || !c.isStateOrEmpty(disturbance) {
		return misuse("measured needs %d values, u %d, and a reference or disturbance %d", wanted, c.m, c.n)
	}
	return c.run(func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_step(raw, doubles(measured), doubles(reference), doubles(disturbance), ws, doubles(u))
	})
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
