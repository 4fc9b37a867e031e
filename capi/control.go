package main

// #include "shim.h"
import "C"

import (
	"context"
	"sync"
	"time"

	"github.com/rlematch/rlematch/core"
)

// A call that is over sooner than this does not trouble the progress callback.
const quietTime = 40 * time.Millisecond

// control is shared by calls, each of which works from a copy of its terms.
type control struct {
	sync.Mutex
	terms
	cancel      context.CancelFunc
	done, total uint64
}

func (*control) typeName() string { return "control" }

type terms struct {
	ctx                 context.Context
	threads, maxMatches int
	callback            C.rlem_progress_fn
	user                C.uintptr_t
}

// call is how one call is to be run.
type call struct {
	ctx        context.Context
	maxMatches int
	progress   core.Progress
	options    []core.SearchOption
}

func optionalControl(h handle) *control {
	if h == 0 {
		return nil
	}
	return lookUp[*control](h)
}

// begin may be called on nil, for the defaults.
func (c *control) begin() call {
	if c == nil {
		return call{ctx: context.Background(), maxMatches: core.DefaultMaxMatches}
	}
	c.Lock()
	t, began := c.terms, time.Now()
	c.done, c.total = 0, 0
	c.Unlock()
	progress := func(done, total uint64) error {
		c.Lock()
		c.done, c.total = done, total
		c.Unlock()
		if t.callback != nil && time.Since(began) >= quietTime && C.shim_call_progress(t.callback, t.user) != 0 {
			return errCancelled
		}
		return nil
	}
	options := []core.SearchOption{core.WithThreads(t.threads), core.WithMaxMatches(t.maxMatches), core.WithProgress(progress)}
	return call{t.ctx, t.maxMatches, progress, options}
}

func begin(h handle) call { return optionalControl(h).begin() }

func withControl(h handle, body func(*control)) C.rlem_status {
	return sharing(h, func(c *control) error {
		c.Lock()
		defer c.Unlock()
		body(c)
		return nil
	})
}

//export goControlCreate
func goControlCreate(out *handle) C.rlem_status {
	return guard(func() error {
		return deliver(out, func() (*control, error) {
			c := &control{terms: terms{threads: 1, maxMatches: core.DefaultMaxMatches}}
			c.ctx, c.cancel = context.WithCancel(context.Background())
			return c, nil
		})
	})
}

//export goControlSetThreads
func goControlSetThreads(h handle, threads C.size_t) C.rlem_status {
	return withControl(h, func(c *control) {
		if threads > core.MaxThreads {
			refuse(core.ErrInvalidArgument, "%d threads are more than %d", threads, core.MaxThreads)
		}
		c.threads = int(threads)
	})
}

//export goControlSetMaxMatches
func goControlSetMaxMatches(h handle, limit C.size_t) C.rlem_status {
	return withControl(h, func(c *control) { c.maxMatches = clamped(limit) })
}

//export goControlSetProgress
func goControlSetProgress(h handle, callback C.rlem_progress_fn, user C.uintptr_t) C.rlem_status {
	return withControl(h, func(c *control) { c.callback, c.user = callback, user })
}

//export goControlProgress
func goControlProgress(h handle, done, total *C.uint64_t) C.rlem_status {
	return withControl(h, func(c *control) {
		*need(done, "done"), *need(total, "total") = C.uint64_t(c.done), C.uint64_t(c.total)
	})
}

//export goControlCancel
func goControlCancel(h handle) C.rlem_status {
	return withControl(h, func(c *control) { c.cancel() })
}

//export goControlReset
func goControlReset(h handle) C.rlem_status {
	return withControl(h, func(c *control) {
		if c.ctx.Err() != nil {
			c.ctx, c.cancel = context.WithCancel(context.Background())
		}
	})
}

//export goControlFree
func goControlFree(h handle) C.rlem_status { return freeHandle[*control](h) }
