package sparsched

/*
#include <stdlib.h>
#include <sparsched.h>

extern void *sparschedAllocate(void *, size_t);
extern void sparschedRelease(void *, void *, size_t);
*/
import "C"

import (
	"runtime"
	"runtime/cgo"
	"sync"
	"sync/atomic"
	"unsafe"
)

// handle owns one of the library's objects. All copies of a value point to the same handle, which
// alone has the finalizer, so the object lives as long as any of them.
type handle[T any] struct {
	raw     T
	destroy func(T)
	lock    sync.Mutex // for those that serve one call at a time
}

func own[T any](raw T, destroy func(T)) *handle[T] {
	h := &handle[T]{raw: raw, destroy: destroy}
	runtime.SetFinalizer(h, (*handle[T]).close)
	return h
}

// get gives nil once it is closed. Keep the handle alive while the result is in use.
func (h *handle[T]) get() (raw T) {
	if h != nil {
		raw = h.raw
	}
	return raw
}

func (h *handle[T]) close() {
	h.with(func(raw T) {
		if h != nil {
			h.destroy(raw)
			h.raw = *new(T)
		}
	})
}

// with has the object to itself for one call.
func (h *handle[T]) with(call func(T)) {
	if h != nil {
		h.lock.Lock()
		defer h.lock.Unlock()
	}
	call(h.get())
}

// keep gives C a pointer that it may hold on to, which one of Go's is not.
func keep(value any) unsafe.Pointer {
	user := C.malloc(C.sizeof_uintptr_t)
	*(*C.uintptr_t)(user) = C.uintptr_t(cgo.NewHandle(value))
	return user
}

func kept(user unsafe.Pointer) cgo.Handle { return cgo.Handle(*(*C.uintptr_t)(user)) }

func forget(user unsafe.Pointer) {
	kept(user).Delete()
	C.free(user)
}

// Allocator supplies memory that is not Go's, aligned as malloc's is, or nil. It must not panic.
// Release may be called by a finalizer.
type Allocator interface {
	Allocate(bytes int) unsafe.Pointer
	Release(memory unsafe.Pointer, bytes int)
}

// hooks last until their last block is released.
type hooks struct {
	Allocator
	blocks atomic.Int64
}

//export sparschedAllocate
func sparschedAllocate(user unsafe.Pointer, bytes C.size_t) unsafe.Pointer {
	h := kept(user).Value().(*hooks)
	if int(bytes) < 0 {
		return nil
	}
	memory := h.Allocate(int(bytes))
	if memory != nil {
		h.blocks.Add(1)
	}
	return memory
}

//export sparschedRelease
func sparschedRelease(user, memory unsafe.Pointer, bytes C.size_t) {
	h := kept(user).Value().(*hooks)
	h.Release(memory, int(bytes))
	if h.blocks.Add(-1) == 0 {
		forget(user)
	}
}

// Workspace is scratch memory that is kept from one call to the next. Calls take turns on it.
type Workspace struct{ h *handle[*C.ss_workspace] }

// NewWorkspace takes its scratch, and the schedules and trackers made with it, from the allocator;
// with nil, from malloc.
func NewWorkspace(allocator Allocator) (*Workspace, error) {
	var raw *C.ss_workspace
	var status C.ss_status
	if allocator == nil {
		status = C.ss_workspace_create(&raw)
	} else {
		user := keep(&hooks{Allocator: allocator})
		status = C.ss_workspace_create_with_allocator(C.ss_allocate_fn(C.sparschedAllocate), C.ss_release_fn(C.sparschedRelease), user, &raw)
		if status != C.SS_OK {
			forget(user)
		}
	}
	if err := check(status, C.ss_workspace_message(nil)); err != nil {
		return nil, err
	}
	return &Workspace{own(raw, func(raw *C.ss_workspace) { C.ss_workspace_destroy(raw) })}, nil
}

// Peak is the most bytes in use at one time since it was made or trimmed.
func (w *Workspace) Peak() (bytes int) {
	w.h.with(func(raw *C.ss_workspace) { bytes = int(C.ss_workspace_peak(raw)) })
	return bytes
}

// Trim gives the kept scratch back.
func (w *Workspace) Trim() { w.h.with(func(raw *C.ss_workspace) { C.ss_workspace_trim(raw) }) }

// Close frees the workspace. What was made with it stays valid.
func (w *Workspace) Close() { w.h.close() }

// run makes one call on the workspace or, if that is nil, on one of its own.
func (w *Workspace) run(call func(*C.ss_workspace) C.ss_status) (err error) {
	if w == nil {
		if w, err = NewWorkspace(nil); err != nil {
			return err
		}
		defer w.Close()
	}
	w.h.with(func(raw *C.ss_workspace) {
		if raw == nil {
			err = misuse("the workspace is closed")
			return
		}
		status := call(raw)
		err = check(status, C.ss_workspace_message(raw))
	})
	return err
}

func withWorkspace(call func(*C.ss_workspace) C.ss_status) error { return (*Workspace)(nil).run(call) }

// atSample makes a call that moves a loop on even if it fails, with the loop to itself. The workspace is the
// loop's own, and holds only the message.
func atSample[T any](h *handle[T], w *Workspace, call func(T, *C.ss_workspace) C.ss_status) (err error) {
	h.with(func(raw T) { err = w.run(func(ws *C.ss_workspace) C.ss_status { return call(raw, ws) }) })
	return err
}

// saved gives all that a loop remembers.
func saved[T any](h *handle[T], save func(T, C.size_t, *C.double) C.size_t) (state []float64) {
	h.with(func(raw T) {
		state = make([]float64, save(raw, 0, nil))
		save(raw, C.size_t(len(state)), doubles(state))
	})
	return state
}

// quickly makes a call that needs no scratch, and whose failure changes nothing. That is repeated for its message.
func quickly(call func(*C.ss_workspace) C.ss_status) error {
	if call(nil) == C.SS_OK {
		return nil
	}
	return withWorkspace(call)
}
