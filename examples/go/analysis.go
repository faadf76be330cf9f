package sparsched

// #include <sparsched.h>
import "C"

import "context"

// ReachableDimension is n if the system is controllable.
func (s *System) ReachableDimension() (int, error) {
	var out C.size_t
	err := s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_reachable_dimension(s.raw, ws, &out)
	})
	return int(out), err
}

// UnreachableBasis gives orthonormal vectors that span the directions no input moves.
func (s *System) UnreachableBasis() ([][]float64, error) {
	var count C.size_t
	flat := make([]float64, s.n*s.n)
	err := s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_unreachable_basis(s.raw, ws, doubles(flat), &count)
	})
	return split(flat[:int(count)*s.n], s.n), err
}

// LeastSparsity is max(1, n - rank A).
func (s *System) LeastSparsity() (int, error) {
	var out C.size_t
	err := s.call(context.Background(), 0, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_least_sparsity(s.raw, ws, &out)
	})
	return int(out), err
}

// HorizonBounds bounds the shortest horizon.
func (s *System) HorizonBounds(sparsity int) (lower, upper int, err error) {
	var low, high C.size_t
	err = s.call(context.Background(), sparsity, nil, func(_ *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_horizon_bounds(s.raw, C.size_t(sparsity), ws, &low, &high)
	})
	return int(low), int(high), err
}

// ShortestHorizon is the shortest horizon that has a schedule.
func (s *System) ShortestHorizon(ctx context.Context, sparsity int, o *Options) (int, error) {
	var out C.size_t
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_shortest_horizon(s.raw, C.size_t(sparsity), options, ws, &out)
	})
	return int(out), err
}

// LeastSparsityForHorizon is the least sparsity that has a schedule under the options' horizon.
func (s *System) LeastSparsityForHorizon(ctx context.Context, o *Options) (int, error) {
	var out C.size_t
	err := s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_least_sparsity_for_horizon(s.raw, options, ws, &out)
	})
	return int(out), err
}

// FullyActuatedEnergy is the energy with every available actuator on.
func (s *System) FullyActuatedEnergy(ctx context.Context, o *Options) (float64, error) {
	var out C.double
	err := s.call(ctx, 0, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_fully_actuated_energy(s.raw, options, ws, &out)
	})
	return float64(out), err
}

// LowerBound is a value of the metric that no schedule is below.
func (s *System) LowerBound(ctx context.Context, sparsity int, o *Options) (float64, error) {
	var out C.double
	err := s.call(ctx, sparsity, o, func(options *C.ss_options, ws *C.ss_workspace) C.ss_status {
		return C.ss_lower_bound(s.raw, C.size_t(sparsity), options, ws, &out)
	})
	return float64(out), err
}

func split(flat []float64, width int) [][]float64 {
	var rows [][]float64
	for ; len(flat) > 0; flat = flat[width:] {
		rows = append(rows, flat[:width:width])
	}
	return rows
}
