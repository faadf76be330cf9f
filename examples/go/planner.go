package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"errors"
)

// Planner chooses the actuators and their inputs together, over a horizon. Calls take turns. A
// reference and a disturbance have n values for each step, or are nil for zeros.
type Planner struct {
	Horizon int
	Warning string // what its design could not promise; mostly empty

	h        *handle[*C.ss_planner]
	system   *System
	steps    int
	results  []float64 // the cost, kept so that a solve need not allocate
	progress func(Progress)
	ws       *Workspace
}

// Trajectory is a run of the closed loop.
type Trajectory struct {
	Inputs []float64 // m for each step
	States []float64 // n for each step, and for the end
	Cost   float64   // the mean per step
}

// NewPlanner takes the options' horizon, limits, weights and rules.
func NewPlanner(system *System, sparsity int, o *Options) (*Planner, error) {
	var raw *C.ss_planner
	made := &Planner{system: system, results: make([]float64, 1)}
	err := system.call(context.Background(), sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		C.ss_options_set_progress(options, nil, nil) // the planner would keep it past this call
		status := C.ss_planner_create(system.h.get(), C.size_t(sparsity), options, ws, &raw)
		made.Warning = C.GoString(C.ss_workspace_warning(ws))
		return status
	})
	if err != nil {
		return nil, err
	}
	made.steps = int(C.ss_planner_horizon(raw))
	made.Horizon, made.h = made.steps, own(raw, func(raw *C.ss_planner) { C.ss_planner_destroy(raw) })
	if o != nil {
		made.progress = o.Progress
	}
	made.ws, err = NewWorkspace(nil)
	return made, err
}

func (s *System) checkTarget(steps int, x, reference, disturbance []float64) error {
	if steps < 1 || len(x) != s.n || len(reference) != 0 && len(reference) != steps*s.n || len(disturbance) != 0 && len(disturbance) != steps*s.n {
		return misuse("the state needs %d values, and a reference or disturbance as many for each of %d steps", s.n, steps)
	}
	return nil
}

// Solve writes the plan from the state x, m inputs for each step, and returns its cost. After
// ErrOutOfReach, ErrNotFinite or ErrNoneFound the inputs can still be applied.
func (p *Planner) Solve(x, reference, disturbance, inputs []float64) (cost float64, err error) {
	return p.SolveContext(context.Background(), x, reference, disturbance, inputs)
}

// SolveContext is the same, but once the context is done a long solve ends with its best plan.
func (p *Planner) SolveContext(ctx context.Context, x, reference, disturbance, inputs []float64) (cost float64, err error) {
	if p.h == nil || len(inputs) != p.steps*p.system.m {
		return 0, misuse("inputs needs a value for each step and actuator")
	}
	if err = p.system.checkTarget(p.steps, x, reference, disturbance); err != nil {
		return 0, err
	}
	p.h.with(func(raw *C.ss_planner) {
		run := p.ws.run
		if ctx.Done() != nil || p.progress != nil {
			run = (&watcher{ctx: ctx, progress: p.progress}).run
		}
		err = run(func(ws *C.ss_workspace) C.ss_status {
			return C.ss_planner_solve(raw, doubles(x), doubles(reference), doubles(disturbance), ws, doubles(inputs), doubles(p.results))
		})
		cost = p.results[0]
	})
	return cost, err
}

func (p *Planner) ask(count int, call func(*C.ss_planner, *C.ss_workspace, *C.double) C.ss_status) (out []float64, err error) {
	out = make([]float64, count)
	p.h.with(func(raw *C.ss_planner) {
		err = withWorkspace(func(ws *C.ss_workspace) C.ss_status { return call(raw, ws, doubles(out)) })
	})
	return out, err
}

// States is x(0) to x(K) of the last plan.
func (p *Planner) States() ([]float64, error) {
	return p.ask((p.steps+1)*p.system.n, func(raw *C.ss_planner, ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_planner_states(raw, ws, out)
	})
}

// Picks says which are on in the last plan, even at an input of 0: m values of 0 or 1 for each step.
func (p *Planner) Picks() (on []byte, err error) {
	on = make([]byte, p.steps*p.system.m)
	p.h.with(func(raw *C.ss_planner) {
		err = quickly(func(ws *C.ss_workspace) C.ss_status { return C.ss_planner_picks(raw, ws, (*C.uchar)(&on[0])) })
	})
	return on, err
}

// Bound is a cost that no plan for the last solve is below. It is not for real time.
func (p *Planner) Bound() (float64, error) {
	bound, err := p.ask(1, func(raw *C.ss_planner, ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_planner_bound(raw, ws, out)
	})
	return bound[0], err
}

// Work is the multiply-adds that the last solve counted.
func (p *Planner) Work() (work float64) {
	p.h.with(func(raw *C.ss_planner) { work = float64(C.ss_planner_work(raw)) })
	return work
}

// Advance says that the first step was applied; the rest starts the next solve.
func (p *Planner) Advance() { p.h.with(func(raw *C.ss_planner) { C.ss_planner_advance(raw) }) }

// Applied tells it, after an advance, which inputs were really in force.
func (p *Planner) Applied(u []float64) error {
	if err := checkLength("u", len(u), p.system.m); err != nil {
		return err
	}
	return atSample(p.h, p.ws, func(raw *C.ss_planner, ws *C.ss_workspace) C.ss_status {
		return C.ss_planner_applied(raw, doubles(u), ws)
	})
}

// Step is the step of the next solve, within the period of all that repeats.
func (p *Planner) Step() (step int) {
	p.h.with(func(raw *C.ss_planner) { step = int(C.ss_planner_step(raw)) })
	return step
}

// SetStep sets that step. The history and the forecasts stay.
func (p *Planner) SetStep(step uint) {
	p.h.with(func(raw *C.ss_planner) { C.ss_planner_set_step(raw, C.size_t(step)) })
}

// Breach gives the first hard constraint that the last plan breaks, and its step. The amount is negative below
// the lower end, and 0 if it breaks none.
func (p *Planner) Breach() (amount float64, constraint, step int) {
	var row, k C.size_t
	p.h.with(func(raw *C.ss_planner) { amount = float64(C.ss_planner_breach(raw, &row, &k)) })
	return amount, int(row), int(k)
}

// StoppedEarly says whether the last solve was cut short.
func (p *Planner) StoppedEarly() (stopped bool) {
	p.h.with(func(raw *C.ss_planner) { stopped = C.ss_planner_stop_reason(raw) != C.SS_OK })
	return stopped
}

// ReplayError is how far rounding would take the plant from the last plan in open loop, as a share of its states.
func (p *Planner) ReplayError() (share float64) {
	p.h.with(func(raw *C.ss_planner) { share = float64(C.ss_planner_replay_error(raw)) })
	return share
}

// Reset makes it as it was created.
func (p *Planner) Reset() { p.h.with(func(raw *C.ss_planner) { C.ss_planner_reset(raw) }) }

// Simulate runs the closed loop under the options' process noise and seed. With an error that matches
// ErrOutOfReach the run is still whole.
func (p *Planner) Simulate(ctx context.Context, steps int, x0, reference, disturbance []float64, o *Options) (*Trajectory, error) {
	err := p.system.checkTarget(steps, x0, reference, disturbance)
	if err != nil {
		return nil, err
	}
	run := &Trajectory{Inputs: make([]float64, steps*p.system.m), States: make([]float64, (steps+1)*p.system.n)}
	p.h.with(func(raw *C.ss_planner) {
		err = p.system.withOptions(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
			return C.ss_planner_simulate(raw, C.size_t(steps), doubles(x0), doubles(reference), doubles(disturbance), options, ws, doubles(run.States), doubles(run.Inputs), doubles(p.results))
		})
		run.Cost = p.results[0]
	})
	if err != nil && !errors.Is(err, ErrOutOfReach) {
		return nil, err
	}
	return run, err
}

// Close frees the planner.
func (p *Planner) Close() { p.h.close() }

// SteadyState is the state that has these outputs, and that a constant input comes nearest to holding.
func (s *System) SteadyState(outputs []float64) ([]float64, error) {
	x := make([]float64, s.n)
	if err := checkLength("the outputs", len(outputs), s.p); err != nil {
		return nil, err
	}
	return x, s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_system_steady_state(s.h.get(), doubles(outputs), ws, doubles(x))
	})
}

// BlockedDirection is a direction of the outputs in which the options' one-way actuators cannot push,
// or nil if there is none.
func (s *System) BlockedDirection(ctx context.Context, o *Options) ([]float64, error) {
	var found C.int
	direction := make([]float64, s.p)
	err := s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_blocked_direction(s.h.get(), options, ws, &found, doubles(direction))
	})
	if found == 0 {
		return nil, err
	}
	return direction, err
}

// HorizonToReach is a horizon at which a planner reaches an exact end. The reference and the
// disturbance have n values, which hold at every step.
func (s *System) HorizonToReach(ctx context.Context, sparsity int, o *Options, x, reference, disturbance []float64) (int, error) {
	var horizon C.size_t
	if err := s.checkTarget(1, x, reference, disturbance); err != nil {
		return 0, err
	}
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_horizon_to_reach(s.h.get(), C.size_t(sparsity), options, doubles(x), doubles(reference), doubles(disturbance), ws, &horizon)
	})
	return int(horizon), err
}
