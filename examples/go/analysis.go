package sparsched

// #include <sparsched.h>
import "C"

import (
	"context"
	"runtime"
)

// ReachableDimension is the number of outputs if the system is controllable.
func (s *System) ReachableDimension() (int, error) {
	var out C.size_t
	err := s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_reachable_dimension(s.h.get(), ws, &out)
	})
	return int(out), err
}

// UnreachableBasis gives orthonormal vectors that span the directions no input moves.
func (s *System) UnreachableBasis() ([][]float64, error) {
	var count C.size_t
	flat := make([]float64, s.p*s.p)
	err := s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_unreachable_basis(s.h.get(), ws, doubles(flat), &count)
	})
	return split(flat[:int(count)*s.p], s.p), err
}

// LeastSparsity is max(1, n - rank A).
func (s *System) LeastSparsity() (int, error) {
	var out C.size_t
	err := s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_least_sparsity(s.h.get(), ws, &out)
	})
	return int(out), err
}

// HorizonBounds bounds the shortest horizon.
func (s *System) HorizonBounds(sparsity int) (lower, upper int, err error) {
	var low, high C.size_t
	err = s.call(context.Background(), sparsity, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_horizon_bounds(s.h.get(), C.size_t(sparsity), ws, &low, &high)
	})
	return int(low), int(high), err
}

// ShortestHorizon is the shortest horizon that has a schedule.
func (s *System) ShortestHorizon(ctx context.Context, sparsity int, o *Options) (int, error) {
	var out C.size_t
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_shortest_horizon(s.h.get(), C.size_t(sparsity), options, ws, &out)
	})
	return int(out), err
}

// LeastSparsityForHorizon is the least sparsity that has a schedule under the options' horizon.
func (s *System) LeastSparsityForHorizon(ctx context.Context, o *Options) (int, error) {
	var out C.size_t
	err := s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_least_sparsity_for_horizon(s.h.get(), options, ws, &out)
	})
	return int(out), err
}

// FullyActuatedEnergy is the energy with every available actuator on.
func (s *System) FullyActuatedEnergy(ctx context.Context, o *Options) (float64, error) {
	var out C.double
	err := s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_fully_actuated_energy(s.h.get(), options, ws, &out)
	})
	return float64(out), err
}

// LowerBound is a value of the metric that no schedule is below.
func (s *System) LowerBound(ctx context.Context, sparsity int, o *Options) (float64, error) {
	var out C.double
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_lower_bound(s.h.get(), C.size_t(sparsity), options, ws, &out)
	})
	return float64(out), err
}

// Guarantee is the paper's bound on one greedy pass.
type Guarantee struct{ Alpha, Beta, Bound float64 }

// GreedyGuarantee takes the optimum's energy, or that of any schedule.
func (s *System) GreedyGuarantee(epsilon, optimalEnergy float64, o *Options) (Guarantee, error) {
	var out [3]C.double
	err := s.call(context.Background(), 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_greedy_guarantee(s.h.get(), options, C.double(epsilon), C.double(optimalEnergy), ws, &out[0], &out[1], &out[2])
	})
	return Guarantee{float64(out[0]), float64(out[1]), float64(out[2])}, err
}

// MemoryNeeded is the bytes of scratch that are enough for Schedule.
func (s *System) MemoryNeeded(sparsity int, o *Options) (uint64, error) {
	var out C.size_t
	err := s.call(context.Background(), sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_memory_needed(s.h.get(), o.method(), C.size_t(sparsity), options, ws, &out)
	})
	return uint64(out), err
}

// fill gives what a call writes into so many values.
func (s *System) fill(count int, call func(*C.ss_workspace, *C.double) C.ss_status) ([]float64, error) {
	defer runtime.KeepAlive(s.h)
	out := make([]float64, count+1) // never empty
	return out[:count], s.watch.run(func(ws *C.ss_workspace) C.ss_status { return call(ws, doubles(out)) })
}

// SpectralRadius is that of the discrete A.
func (s *System) SpectralRadius() (float64, error) {
	out, err := s.fill(1, func(ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_system_spectral_radius(s.h.get(), ws, out)
	})
	return out[0], err
}

// Matrices gives the discrete A, and B or for sensors C, of a step.
func (s *System) Matrices(step int) (a, b []float64, err error) {
	b = make([]float64, s.n*s.m)
	a, err = s.fill(s.n*s.n, func(ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_system_matrices(s.h.get(), C.size_t(step), C.SS_ROW_MAJOR, ws, out, doubles(b))
	})
	return a, b, err
}

// OutputMatrix is the outputs' C, which is I without any.
func (s *System) OutputMatrix() ([]float64, error) {
	return s.fill(s.p*s.n, func(ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_system_output_matrix(s.h.get(), C.SS_ROW_MAJOR, ws, out)
	})
}

// Simulate gives the outputs at each step and after the last, under m inputs for each step.
func (s *System) Simulate(x0, inputs []float64) ([][]float64, error) {
	if s.m == 0 || len(x0) != s.n || len(inputs)%s.m != 0 {
		return nil, misuse("x0 needs a value for each state, and inputs one for each step and actuator")
	}
	steps := len(inputs) / s.m
	path, err := s.fill((steps+1)*s.p, func(ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_system_simulate(s.h.get(), C.size_t(steps), doubles(x0), doubles(inputs), ws, out)
	})
	return split(path, s.p), err
}

// Gramian is the schedule's W on this system, outputs by outputs.
func (s *System) Gramian(schedule *Schedule) ([]float64, error) {
	defer runtime.KeepAlive(schedule.h)
	return s.fill(s.p*s.p, func(ws *C.ss_workspace, out *C.double) C.ss_status {
		return C.ss_schedule_gramian(schedule.h.get(), s.h.get(), ws, out)
	})
}

func split(flat []float64, width int) [][]float64 {
	var rows [][]float64
	for ; len(flat) > 0; flat = flat[width:] {
		rows = append(rows, flat[:width:width])
	}
	return rows
}
