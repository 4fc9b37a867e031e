package main

// #include "shim.h"
import "C"

import (
	"context"
	"sync"
	"sync/atomic"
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
	done, total atomic.Uint64
	// A call that has ended, for the next to use if the terms are still its own.
	spare atomic.Pointer[call]
	// edition counts the changes to the terms.
	edition atomic.Uint64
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
	terms
	control *control
	edition uint64
	began   time.Duration // after loaded
	options []core.SearchOption
}

var (
	loaded      = time.Now()
	defaultCall = &call{terms: terms{ctx: context.Background(), maxMatches: core.DefaultMaxMatches}}
)

func optionalControl(h handle) *control {
	if h == 0 {
		return nil
	}
	return lookUp[*control](h)
}

// begin may be called on nil, for the defaults.
func (c *control) begin() *call {
	if c == nil {
		return defaultCall
	}
	next := c.spare.Swap(nil)
	if next == nil || next.edition != c.edition.Load() {
		c.Lock()
		next = &call{terms: c.terms, control: c, edition: c.edition.Load()}
		c.Unlock()
		next.options = []core.SearchOption{core.WithThreads(next.threads), core.WithMaxMatches(next.maxMatches), core.WithProgress(next.progress)}
	}
	if next.callback != nil {
		next.began = time.Since(loaded)
	}
	c.note(0, 0)
	return next
}

func (c *control) note(done, total uint64) {
	c.total.Store(total)
	c.done.Store(done)
}

func (c *call) progress(done, total uint64) error {
	if c.control == nil {
		return nil
	}
	c.control.note(done, total)
	if c.callback != nil && time.Since(loaded)-c.began >= quietTime && C.shim_call_progress(c.callback, c.user) != 0 {
		return errCancelled
	}
	return nil
}

// end lets another call have this one's place, which saves a small call most of its set-up.
func (c *call) end() {
	if c.control != nil {
		c.control.spare.Store(c)
	}
}

func begin(h handle) *call { return optionalControl(h).begin() }

func withControl(h handle, body func(*control)) C.rlem_status {
	return sharing(h, func(c *control) error {
		c.Lock()
		defer c.Unlock()
		defer c.edition.Add(1)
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
	return sharing(h, func(c *control) error {
		all := c.total.Load()
		*need(done, "done"), *need(total, "total") = C.uint64_t(min(c.done.Load(), all)), C.uint64_t(all)
		return nil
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
