package sparsched

/*
#include <sparsched.h>

extern int sparschedRelay(void *, double, double, double);
*/
import "C"

import "context"

// run makes a call that takes no options, on a workspace that reports to the watcher. That may be nil.
func (w *watcher) run(call func(*C.ss_workspace) C.ss_status) error {
	if w == nil {
		return withWorkspace(call)
	}
	own := &watcher{ctx: w.ctx, progress: w.progress}
	user := keep(own)
	defer forget(user)
	err := withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		C.ss_workspace_set_progress(ws, C.ss_progress_fn(C.sparschedRelay), user)
		return call(ws)
	})
	if own.panicked != nil {
		panic(own.panicked)
	}
	if failure, failed := err.(*Error); failed && failure.Status == ErrCancelled {
		failure.cause = w.ctx.Err()
	}
	return err
}

// Watched gives the same system, whose analyses stop with the context and report their progress, which may be
// nil. Closing either closes both.
func (s *System) Watched(ctx context.Context, progress func(Progress)) *System {
	same := *s
	same.watch = &watcher{ctx: ctx, progress: progress}
	return &same
}

// NewContinuousContext is NewContinuous for a large plant: it stops with the context, and reports its
// progress, which may be nil.
func NewContinuousContext(ctx context.Context, progress func(Progress), n, m int, a, b []float64, period float64) (*System, error) {
	var failure error
	system, err := newSystem(1, n, m, a, b, func(n, m C.size_t, a, b *C.double, _ *C.ss_workspace, out **C.ss_system) (status C.ss_status) {
		failure = (&watcher{ctx: ctx, progress: progress}).run(func(ws *C.ss_workspace) C.ss_status {
			status = C.ss_system_create_continuous_from_arrays(n, m, a, b, C.SS_ROW_MAJOR, C.double(period), ws, out)
			return status
		})
		return status
	})
	if failure != nil {
		return nil, failure
	}
	return system, err
}
