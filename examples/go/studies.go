package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"runtime"
)

// Aggregate says how an ensemble's objectives become one.
type Aggregate int

// The mean of the members' objectives, or the worst.
const (
	Mean  Aggregate = C.SS_AGGREGATE_MEAN
	Worst Aggregate = C.SS_AGGREGATE_WORST
)

// NewEnsemble gives one system for several plants. Each member has its own inputs or gains.
func NewEnsemble(members []*System, aggregate Aggregate) (*System, error) {
	defer runtime.KeepAlive(members)
	raw := make([]*C.ss_system, len(members)+1)
	for i, member := range members {
		if member != nil {
			raw[i] = member.h.get()
		}
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_ensemble(C.size_t(len(members)), &raw[0], C.ss_aggregate(aggregate), ws, out)
	})
}

// WithFailures gives the ensemble in which each actuator in turn is dead.
func (s *System) WithFailures(aggregate Aggregate) (*System, error) {
	defer runtime.KeepAlive(s.h)
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_failures(s.h.get(), C.ss_aggregate(aggregate), ws, out)
	})
}

// SweepPoint has a schedule, or the reason why there is none.
type SweepPoint struct {
	Sparsity, Horizon int
	Schedule          *Schedule
	Err               error
}

// Sweep optimizes at every horizon for the first sparsity, then for the second, and so on.
func (s *System) Sweep(ctx context.Context, sparsities, horizons []int, o *Options) ([]SweepPoint, error) {
	both, err := sizes("a sparsity or a horizon", append(append([]int{}, sparsities...), horizons...)...)
	count := len(sparsities) * len(horizons)
	if err != nil || count == 0 {
		return nil, misuse("a sweep needs sparsities and horizons, and none may be negative")
	}
	made := make([]*C.ss_schedule, count)
	statuses := make([]C.ss_status, count)
	reasons := make([]C.char, count*C.SS_REASON_SIZE)
	var points []SweepPoint
	err = s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		status := C.ss_schedule_sweep(s.h.get(), C.size_t(len(sparsities)), &both[0], C.size_t(len(horizons)), &both[len(sparsities)], options, ws, &made[0], &statuses[0], &reasons[0])
		for i := 0; status == C.SS_OK && i < count; i++ {
			points = append(points, SweepPoint{sparsities[i/len(horizons)], horizons[i%len(horizons)], adopt(made[i]), check(statuses[i], &reasons[i*C.SS_REASON_SIZE])})
		}
		return status
	})
	return points, err
}

// Importance gives the objective without each actuator: of the same schedule and, if replan is true, of the
// best one without it. The options are those that the schedule was made with.
func (s *System) Importance(ctx context.Context, schedule *Schedule, sparsity int, replan bool, o *Options) (asItStands, replanned []float64, err error) {
	defer runtime.KeepAlive(schedule.h)
	asItStands = make([]float64, s.m+s.q)
	if replan {
		replanned = make([]float64, s.m+s.q)
	}
	err = s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_schedule_importance(schedule.h.get(), s.h.get(), C.size_t(sparsity), options, ws, doubles(asItStands), doubles(replanned))
	})
	return asItStands, replanned, err
}
