package sparsched

// #include <sparsched.h>
import "C"

// Save gives all that it remembers.
func (c *Controller) Save() []float64 {
	return saved(c.h, func(raw *C.ss_controller, room C.size_t, out *C.double) C.size_t {
		return C.ss_controller_save(raw, room, out)
	})
}

// Restore goes on from what this one, or another of the same design, saved.
func (c *Controller) Restore(state []float64) error {
	return atSample(c.h, c.ws, func(raw *C.ss_controller, ws *C.ss_workspace) C.ss_status {
		return C.ss_controller_restore(raw, C.size_t(len(state)), doubles(state), ws)
	})
}

// Save gives all that it remembers.
func (p *Planner) Save() []float64 {
	return saved(p.h, func(raw *C.ss_planner, room C.size_t, out *C.double) C.size_t {
		return C.ss_planner_save(raw, room, out)
	})
}

// Restore goes on from what this one, or another of the same design, saved.
func (p *Planner) Restore(state []float64) error {
	return atSample(p.h, p.ws, func(raw *C.ss_planner, ws *C.ss_workspace) C.ss_status {
		return C.ss_planner_restore(raw, C.size_t(len(state)), doubles(state), ws)
	})
}

// Save gives all that it remembers.
func (t *Tracker) Save() []float64 {
	return saved(t.h, func(raw *C.ss_tracker, room C.size_t, out *C.double) C.size_t {
		return C.ss_tracker_save(raw, room, out)
	})
}

// Restore goes on from what this one, or another of the same design, saved.
func (t *Tracker) Restore(state []float64) error {
	return atSample(t.h, t.ws, func(raw *C.ss_tracker, ws *C.ss_workspace) C.ss_status {
		return C.ss_tracker_restore(raw, C.size_t(len(state)), doubles(state), ws)
	})
}
