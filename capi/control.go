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

// The progress callback is not called until a call has run for this long.
const callbackDelay = 40 * time.Millisecond

// control is an rlem_control. Many calls may share it, so each works from its own copy of the settings.
type control struct {
	sync.Mutex
	settings
	cancel      context.CancelFunc
	done, total atomic.Uint64
	// A call that has ended. The next one reuses it, unless the settings have changed.
	spare atomic.Pointer[call]
	// version counts the changes to the settings.
	version atomic.Uint64
}

func (*control) typeName() string { return "control" }

type settings struct {
	ctx                 context.Context
	threads, maxMatches int
	callback            C.rlem_progress_fn
	user                C.uintptr_t
}

// call has the settings of one call, and the same as options for core.
type call struct {
	settings
	control *control
	version uint64
	began   time.Duration // since loadTime
	options []core.SearchOption
}

var (
	loadTime    = time.Now()
	defaultCall = &call{settings: settings{ctx: context.Background(), maxMatches: core.DefaultMaxMatches}}
)

func optionalControl(h handle) *control {
	if h == 0 {
		return nil
	}
	return lookUp[*control](h)
}

// begin starts a call. On a nil control, that has the default settings.
func (c *control) begin() *call {
	if c == nil {
		return defaultCall
	}
	next := c.spare.Swap(nil)
	if next == nil || next.version != c.version.Load() {
		c.Lock()
		next = &call{settings: c.settings, control: c, version: c.version.Load()}
		c.Unlock()
		next.options = []core.SearchOption{core.WithThreads(next.threads), core.WithMaxMatches(next.maxMatches), core.WithProgress(next.progress)}
	}
	if next.callback != nil {
		next.began = time.Since(loadTime)
	}
	c.setProgress(0, 0)
	return next
}

func (c *control) setProgress(done, total uint64) {
	c.total.Store(total)
	c.done.Store(done)
}

func (c *call) progress(done, total uint64) error {
	if c.control == nil {
		return nil
	}
	c.control.setProgress(done, total)
	if c.callback != nil && time.Since(loadTime)-c.began >= callbackDelay && C.shim_call_progress(c.callback, c.user) != 0 {
		return errCancelled
	}
	return nil
}

// end leaves the call for the next one to reuse, which saves a small call most of its set-up.
func (c *call) end() {
	if c.control != nil {
		c.control.spare.Store(c)
	}
}

func begin(h handle) *call { return optionalControl(h).begin() }

func withControl(h handle, body func(*control)) C.rlem_status {
	return withShared(h, func(c *control) error {
		c.Lock()
		defer c.Unlock()
		defer c.version.Add(1)
		body(c)
		return nil
	})
}

//export goControlCreate
func goControlCreate(out *handle) C.rlem_status {
	return guard(func() error {
		return createHandle(out, func() (*control, error) {
			c := &control{settings: settings{threads: 1, maxMatches: core.DefaultMaxMatches}}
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
	return withShared(h, func(c *control) error {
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
