package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"unsafe"
)

// Schedule says which actuators act at each step, and what that costs. The fields are copies:
// changing them does not change what is steered along.
type Schedule struct {
	Steps       [][]int     // the actuators of each step, ascending
	Weights     [][]float64 // 1 unless the schedule is a weighted one
	Energy      float64     // Tr(W⁻¹); infinite if the schedule is not controllable
	EnergyError float64     // an estimate of its relative error
	Objective   float64     // the value of the metric
	LowerBound  float64     // no unweighted schedule has a lower objective
	Gap         float64     // 0.012 reads "within 1.2% of the optimum"
	Rank        int
	Optimal     bool      // proved so
	Repaired    bool      // matroid intersection had to complete the rank
	Stopped     bool      // the call was cut short
	Members     []float64 // for an ensemble, each member's own objective

	h       *handle[*C.ss_schedule]
	horizon int
}

func adopt(raw *C.ss_schedule) *Schedule {
	if raw == nil {
		return nil
	}
	s := &Schedule{
		Energy:      float64(C.ss_schedule_energy(raw)),
		EnergyError: float64(C.ss_schedule_energy_error(raw)),
		Objective:   float64(C.ss_schedule_objective(raw)),
		LowerBound:  float64(C.ss_schedule_lower_bound(raw)),
		Gap:         float64(C.ss_schedule_gap(raw)),
		Rank:        int(C.ss_schedule_rank(raw)),
		Optimal:     C.ss_schedule_is_optimal(raw) != 0,
		Repaired:    C.ss_schedule_was_repaired(raw) != 0,
		Stopped:     C.ss_schedule_stop_reason(raw) != C.SS_OK,
		horizon:     int(C.ss_schedule_horizon(raw)),
	}
	for k := C.size_t(0); int(k) < s.horizon; k++ {
		var count C.size_t
		first := C.ss_schedule_step(raw, k, &count)
		weights := unsafe.Slice(C.ss_schedule_weights(raw, k, nil), count)
		s.Steps = append(s.Steps, make([]int, count))
		s.Weights = append(s.Weights, make([]float64, count))
		for i, actuator := range unsafe.Slice(first, count) {
			s.Steps[k][i], s.Weights[k][i] = int(actuator), float64(weights[i])
		}
	}
	var members C.size_t
	objectives := C.ss_schedule_members(raw, &members)
	for _, objective := range unsafe.Slice(objectives, members) {
		s.Members = append(s.Members, float64(objective))
	}
	s.h = own(raw, func(raw *C.ss_schedule) { C.ss_schedule_destroy(raw) })
	return s
}

// Close frees the library's copy. The fields stay readable.
func (s *Schedule) Close() { s.h.close() }

func (o *Options) method() C.ss_method {
	if o == nil {
		return C.SS_METHOD_OPTIMIZE
	}
	return C.ss_method(o.Method)
}

// Schedule chooses at most sparsity actuators for each step. If the context ends first, it returns
// the best schedule so far, marked Stopped. If there is none, the error matches ErrCancelled and the
// context's own, and after a deadline ErrTimeLimit.
func (s *System) Schedule(ctx context.Context, sparsity int, o *Options) (*Schedule, error) {
	var raw *C.ss_schedule
	var schedule *Schedule
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_by_method(s.h.get(), o.method(), C.size_t(sparsity), options, ws, &raw)
		schedule = adopt(raw)
		return status
	})
	return schedule, err
}

// ScheduleAtLeastSparsity is Schedule at the least sparsity that works, which it also returns.
func (s *System) ScheduleAtLeastSparsity(ctx context.Context, o *Options) (*Schedule, int, error) {
	var raw *C.ss_schedule
	var schedule *Schedule
	var sparsity C.size_t
	err := s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_at_least_sparsity(s.h.get(), o.method(), options, ws, &sparsity, &raw)
		schedule = adopt(raw)
		return status
	})
	return schedule, int(sparsity), err
}

// RoundRobin takes the actuators in turn, as far as the rules allow: a baseline to compare with.
func (s *System) RoundRobin(sparsity int, o *Options) (*Schedule, error) {
	var raw *C.ss_schedule
	var schedule *Schedule
	err := s.call(context.Background(), sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_round_robin(s.h.get(), C.size_t(sparsity), options, ws, &raw)
		schedule = adopt(raw)
		return status
	})
	return schedule, err
}

// CheckRules returns an error that matches ErrRuleBroken, and lists the rules, if the schedule
// breaks the sparsity or a rule of the options.
func (s *System) CheckRules(schedule *Schedule, sparsity int, o *Options) error {
	return s.call(context.Background(), sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_schedule_check_rules(schedule.h.get(), s.h.get(), C.size_t(sparsity), options, ws)
	})
}

// Evaluate measures a schedule of your own: the actuators of each step.
func (s *System) Evaluate(steps [][]int, o *Options) (*Schedule, error) {
	return s.EvaluateWeighted(steps, nil, o)
}

// EvaluateWeighted is the same with a weight for each of those, unless weights is nil.
func (s *System) EvaluateWeighted(steps [][]int, weights [][]float64, o *Options) (*Schedule, error) {
	var flat []int
	var values []float64
	counts := make([]C.size_t, len(steps)+1)
	for k, step := range steps {
		counts[k] = C.size_t(len(step))
		flat = append(flat, step...)
		if weights == nil {
			continue
		}
		if len(weights) != len(steps) || len(weights[k]) != len(step) {
			return nil, misuse("each actuator of each step needs a weight")
		}
		values = append(values, weights[k]...)
	}
	actuators, err := sizes("an actuator", flat...)
	if err != nil {
		return nil, err
	}
	var raw *C.ss_schedule
	var schedule *Schedule
	err = s.call(context.Background(), 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_create(s.h.get(), C.size_t(len(steps)), &counts[0], &actuators[0], doubles(values), options, ws, &raw)
		schedule = adopt(raw)
		return status
	})
	return schedule, err
}
