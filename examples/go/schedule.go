package sparsched

// #include <sparsched.h>
import "C"

import (
	"runtime"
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
	Optimal     bool // proved so
	Repaired    bool // matroid intersection had to complete the rank
	Stopped     bool // the call was cut short

	raw     *C.ss_schedule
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
		raw:         raw,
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
	runtime.SetFinalizer(s, (*Schedule).Close)
	return s
}

// Close frees the library's copy. The fields stay readable.
func (s *Schedule) Close() {
	C.ss_schedule_destroy(s.raw)
	s.raw = nil
}
