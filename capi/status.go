package main

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"syscall"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

var (
	errHandle    = errors.New("invalid handle")
	errBusy      = errors.New("busy")
	errMemory    = errors.New("out of memory")
	errCancelled = errors.New("cancelled by the callback")
)

var statuses = []struct {
	err    error
	status C.rlem_status
}{
	{errHandle, C.RLEM_ERROR_HANDLE},
	{errBusy, C.RLEM_ERROR_BUSY},
	{errMemory, C.RLEM_ERROR_MEMORY},
	{errCancelled, C.RLEM_ERROR_CANCELLED},
	{context.Canceled, C.RLEM_ERROR_CANCELLED},
	{core.ErrInvalidArgument, C.RLEM_ERROR_ARGUMENT},
	{core.ErrInvalidPattern, C.RLEM_ERROR_PATTERN},
	{core.ErrInvalidText, C.RLEM_ERROR_TEXT},
	{core.ErrOverflow, C.RLEM_ERROR_OVERFLOW},
	{core.ErrLimit, C.RLEM_ERROR_LIMIT},
	{core.ErrTooManyMatches, C.RLEM_ERROR_TOO_MANY_MATCHES},
	{core.ErrFinished, C.RLEM_ERROR_FINISHED},
	{core.ErrTruncated, C.RLEM_ERROR_TRUNCATED},
	{core.ErrCorrupt, C.RLEM_ERROR_CORRUPT},
	{core.ErrForeign, C.RLEM_ERROR_FOREIGN},
	{core.ErrNewer, C.RLEM_ERROR_NEWER},
	{core.ErrWrongDictionary, C.RLEM_ERROR_WRONG_DICTIONARY},
}

// refusal is the panic that carries an error from a check of an argument out to guard. Every export checks
// several, and can do nothing with a bad one but report it.
type refusal struct{ error }

func refuse(sentinel error, format string, args ...any) {
	panic(refusal{fmt.Errorf("%w: %s", sentinel, fmt.Sprintf(format, args...))})
}

// guard runs the body of an export. A panic that got past it would kill the host.
func guard(body func() error) (status C.rlem_status) {
	defer func() {
		switch panicked := recover().(type) {
		case nil:
		case refusal:
			status = report(panicked.error)
		default:
			status = report(fmt.Errorf("%w: %v", core.ErrInternal, panicked))
		}
	}()
	if err := body(); err != nil {
		return report(err)
	}
	return C.RLEM_OK
}

// report saves an error's message for rlem_last_error, and returns its status. The message is kept for each
// thread, which works because an export runs on its caller's thread.
func report(err error) C.rlem_status {
	var errno syscall.Errno
	errors.As(err, &errno)
	pattern, named := core.PatternOf(err)
	if !named {
		pattern = -1
	}
	message := err.Error()
	C.shim_set_error((*C.char)(unsafe.Pointer(unsafe.StringData(message))), C.size_t(len(message)), C.int(errno), C.int64_t(pattern))
	for _, known := range statuses {
		if errors.Is(err, known.err) {
			return known.status
		}
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return C.RLEM_ERROR_IO
	}
	return C.RLEM_ERROR_INTERNAL
}
