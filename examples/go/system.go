package sparsched

// #include <sparsched.h>
import "C"

import "runtime"

// System is an immutable system of n states and m actuators.
type System struct {
	h       *handle[*C.ss_system]
	n, m, p int
	q       int      // the sensors on the bus
	watch   *watcher // of its analyses, or nil
}

// CSR is a matrix in compressed sparse rows. Row i has the entries from Starts[i] to Starts[i+1].
type CSR struct {
	Starts, Columns []int
	Values          []float64
}

func (c CSR) indices(rows int) (starts, columns []C.size_t, err error) {
	if rows < 0 || len(c.Starts) != rows+1 || c.Starts[rows] != len(c.Columns) || len(c.Columns) != len(c.Values) {
		return nil, nil, misuse("a CSR needs a start for each row and one for the end, and a column for each value")
	}
	if starts, err = sizes("a start", c.Starts...); err == nil {
		columns, err = sizes("a column", c.Columns...)
	}
	return starts, columns, err
}

func makeSystem(create func(*C.ss_workspace, **C.ss_system) C.ss_status) (*System, error) {
	var raw *C.ss_system
	if err := withWorkspace(func(ws *C.ss_workspace) C.ss_status { return create(ws, &raw) }); err != nil {
		return nil, err
	}
	n, m, p := int(C.ss_system_states(raw)), int(C.ss_system_actuators(raw)), int(C.ss_system_outputs(raw))
	return &System{own(raw, func(raw *C.ss_system) { C.ss_system_destroy(raw) }), n, m, p, int(C.ss_system_sensors(raw)), nil}, nil
}

type constructor func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status

func newSystem(steps, n, m int, a, b []float64, create constructor) (*System, error) {
	if err := checkLength("A", len(a), steps, n, n); err != nil {
		return nil, err
	}
	if err := checkLength("the second matrix", len(b), steps, n, m); err != nil {
		return nil, err
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return create(C.size_t(n), C.size_t(m), doubles(a), doubles(b), ws, out)
	})
}

// New makes a system from A (n by n) and B (n by m).
func New(n, m int, a, b []float64) (*System, error) {
	return newSystem(1, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_from_arrays(n, m, a, b, C.SS_ROW_MAJOR, ws, out)
	})
}

// NewContinuous samples continuous A and B with a zero-order hold.
func NewContinuous(n, m int, a, b []float64, period float64) (*System, error) {
	return newSystem(1, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_continuous_from_arrays(n, m, a, b, C.SS_ROW_MAJOR, C.double(period), ws, out)
	})
}

// NewTimeVarying takes one A and one B for each step, one after another.
func NewTimeVarying(steps, n, m int, a, b []float64) (*System, error) {
	return newSystem(steps, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_time_varying_from_arrays(C.size_t(steps), n, m, a, b, C.SS_ROW_MAJOR, ws, out)
	})
}

// NewSensors makes a system that schedules the m rows of C (m by n) as sensors.
func NewSensors(n, m int, a, c []float64) (*System, error) {
	return newSystem(1, n, m, a, c, func(n, m C.size_t, a, c *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_sensors_from_arrays(n, m, a, c, C.SS_ROW_MAJOR, ws, out)
	})
}

// NewContinuousSensors is NewSensors for a continuous A, read every period.
func NewContinuousSensors(n, m int, a, c []float64, period float64) (*System, error) {
	return newSystem(1, n, m, a, c, func(n, m C.size_t, a, c *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_continuous_sensors_from_arrays(n, m, a, c, C.SS_ROW_MAJOR, C.double(period), ws, out)
	})
}

// NewWithMass samples E dx/dt = A x + B u; with a period of 0 it is E x(k+1) = A x(k) + B u(k).
func NewWithMass(n, m int, e, a, b []float64, period float64) (*System, error) {
	if err := checkLength("E", len(e), n, n); err != nil {
		return nil, err
	}
	return newSystem(1, n, m, a, b, func(n, m C.size_t, a, b *C.double, ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_mass_from_arrays(n, m, doubles(e), a, b, C.SS_ROW_MAJOR, C.double(period), ws, out)
	})
}

// NewSparse makes a system from sparse A and B.
func NewSparse(n, m int, a, b CSR) (*System, error) {
	aStarts, aColumns, err := a.indices(n)
	if err != nil {
		return nil, err
	}
	bStarts, bColumns, err := b.indices(n)
	if err != nil {
		return nil, err
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_from_csr(C.size_t(n), C.size_t(m), &aStarts[0], &aColumns[0], doubles(a.Values),
			&bStarts[0], &bColumns[0], doubles(b.Values), ws, out)
	})
}

// WithOutputs is a copy in which only the p outputs C x matter.
func (s *System) WithOutputs(p int, c []float64) (*System, error) {
	defer runtime.KeepAlive(s.h)
	if err := checkLength("C", len(c), p, s.n); err != nil {
		return nil, err
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_outputs_from_arrays(s.h.get(), C.size_t(p), doubles(c), C.SS_ROW_MAJOR, ws, out)
	})
}

// WithSparseOutputs is the same for a sparse C.
func (s *System) WithSparseOutputs(p int, c CSR) (*System, error) {
	defer runtime.KeepAlive(s.h)
	starts, columns, err := c.indices(p)
	if err != nil {
		return nil, err
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_outputs_from_csr(s.h.get(), C.size_t(p), &starts[0], &columns[0], doubles(c.Values), ws, out)
	})
}

// WithTargetStates is a copy in which only these states matter.
func (s *System) WithTargetStates(states ...int) (*System, error) {
	defer runtime.KeepAlive(s.h)
	targets, err := sizes("a state", states...)
	if err != nil {
		return nil, err
	}
	return makeSystem(func(ws *C.ss_workspace, out **C.ss_system) C.ss_status {
		return C.ss_system_create_with_target_states(s.h.get(), C.size_t(len(states)), &targets[0], ws, out)
	})
}

// Close frees the system. What was made from it stays valid.
func (s *System) Close() { s.h.close() }

// States is n.
func (s *System) States() int { return s.n }

// Actuators is m.
func (s *System) Actuators() int { return s.m }

// Outputs is p, or n without outputs.
func (s *System) Outputs() int { return s.p }
