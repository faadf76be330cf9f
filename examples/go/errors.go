// Package sparsched schedules sparse actuators for x(k+1) = A x(k) + B u(k), over libsparsched.
//
// Matrices are row-major slices, and steps and actuators count from 0. Systems and schedules may be
// shared between goroutines. Their memory is freed when they are collected, or sooner by Close,
// which must not race with another call; a closed value gives errors and zeros. A copy of a value
// shares its handle, and closing one closes all.
package sparsched

// #cgo pkg-config: sparsched
// #include <sparsched.h>
import "C"

import (
	"context"
	"fmt"
	"unsafe"
)

// Status is the cause of a failure. Test for one with errors.Is.
type Status int

// The causes, as in sparsched.h.
const (
	ErrArgument        Status = C.SS_ERROR_ARGUMENT
	ErrNotFinite       Status = C.SS_ERROR_NOT_FINITE
	ErrTooLarge        Status = C.SS_ERROR_TOO_LARGE
	ErrNoMemory        Status = C.SS_ERROR_NO_MEMORY
	ErrUnsupported     Status = C.SS_ERROR_UNSUPPORTED
	ErrNotControllable Status = C.SS_ERROR_NOT_CONTROLLABLE
	ErrSparsityTooLow  Status = C.SS_ERROR_SPARSITY_TOO_LOW
	ErrHorizonTooShort Status = C.SS_ERROR_HORIZON_TOO_SHORT
	ErrBudgetTooTight  Status = C.SS_ERROR_BUDGET_TOO_TIGHT
	ErrPrecision       Status = C.SS_ERROR_PRECISION
	ErrNoneFound       Status = C.SS_ERROR_NONE_FOUND
	ErrRankDeficient   Status = C.SS_ERROR_RANK_DEFICIENT
	ErrCancelled       Status = C.SS_ERROR_CANCELLED
	ErrTimeLimit       Status = C.SS_ERROR_TIME_LIMIT
	ErrRuleBroken      Status = C.SS_ERROR_RULE_BROKEN
	ErrOutOfReach      Status = C.SS_ERROR_OUT_OF_REACH
)

func (s Status) Error() string { return C.GoString(C.ss_status_string(C.ss_status(s))) }

// Error is a failure, with the library's message: the numbers and the remedy.
type Error struct {
	Status  Status
	Message string
	cause   error // the context's, if that is what stopped the call
}

func (e *Error) Error() string { return "sparsched: " + e.Message }

// Unwrap gives the Status.
func (e *Error) Unwrap() error { return e.Status }

// Is makes a call that its context stopped match the context's error too, and after a deadline
// ErrTimeLimit.
func (e *Error) Is(target error) bool {
	return e.cause != nil && (target == e.cause || target == ErrTimeLimit && e.cause == context.DeadlineExceeded)
}

func misuse(format string, values ...any) error {
	return &Error{Status: ErrArgument, Message: fmt.Sprintf(format, values...)}
}

// Version is the running library's.
func Version() string { return C.GoString(C.ss_version()) }

func check(status C.ss_status, message *C.char) error {
	if status == C.SS_OK {
		return nil
	}
	if *message == 0 {
		message = C.ss_status_string(status)
	}
	return &Error{Status: Status(status), Message: C.GoString(message)}
}

// checkLength makes sure that a slice has the values the library will read: the product of sizes.
func checkLength(name string, length int, sizes ...int) error {
	left := length
	for _, size := range sizes {
		if size < 1 || left%size != 0 {
			left = 0
			break
		}
		left /= size
	}
	if left != 1 {
		return misuse("%s has %d values, which does not fit the sizes %v", name, length, sizes)
	}
	return nil
}

func doubles(values []float64) *C.double {
	if len(values) == 0 {
		return nil
	}
	return (*C.double)(unsafe.Pointer(&values[0]))
}

// sizes converts counts or indices, which must not be negative.
func sizes(name string, values ...int) ([]C.size_t, error) {
	converted := make([]C.size_t, len(values)+1) // never empty, so it has an address
	for i, value := range values {
		if value < 0 {
			return nil, misuse("%s must not be negative, as %d is", name, value)
		}
		converted[i] = C.size_t(value)
	}
	return converted, nil
}
