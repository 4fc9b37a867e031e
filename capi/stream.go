package main

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

type stream struct {
	exclusive
	*core.Stream
	control    *control
	hadMatches bool // whether the last poll gave a match
}

func (*stream) typeName() string { return "stream" }

func withStream(h handle, body func(*stream)) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		body(s)
		return nil
	})
}

// After a feed of at most so many elements, markIfDrained looks for a match at once.
const smallFeed = 256

func (s *stream) feed(h handle, chunk core.Text) error {
	call := s.control.begin()
	defer call.end()
	return s.markIfDrained(h, chunk.Len(), s.FeedText(call.ctx, chunk, call.options...))
}

// markIfDrained lists a stream in shim_drained_streams if a feed has left it nothing to poll, so that the next
// poll need not enter Go. It does not try where that is unlikely to pay: after a large feed, or a poll that had
// matches. Nor does it on a stream with a control, whose polls must notice being cancelled. It returns feedErr.
func (s *stream) markIfDrained(h handle, elements int, feedErr error) error {
	if feedErr == nil && s.control == nil && elements <= smallFeed && !s.hadMatches {
		if ready, err := s.Ready(context.Background(), 1); ready == 0 && err == nil {
			drainedSlot(h).Store(uintptr(h))
		}
	}
	return feedErr
}

//export goStreamCreate
func goStreamCreate(h handle, out *handle) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		return createHandle(out, func() (*stream, error) { return &stream{Stream: d.NewStream()}, nil })
	})
}

//export goStreamSetControl
func goStreamSetControl(h, c handle) C.rlem_status {
	return withStream(h, func(s *stream) { s.control = optionalControl(c) })
}

//export goStreamFeed
func goStreamFeed(h handle, runs *C.const_run, n C.size_t) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		chunk := view[core.Run](runs, n, "runs")
		if s.control != nil {
			return s.feed(h, core.FromRuns(chunk))
		}
		return s.markIfDrained(h, len(chunk), s.Feed(chunk))
	})
}

//export goStreamFeedText
func goStreamFeedText(h handle, chunk *C.const_text) C.rlem_status {
	return withExclusive(h, func(s *stream) error { return s.feed(h, textOf(chunk)) })
}

//export goStreamPoll
func goStreamPoll(h handle, out *C.rlem_match, room C.size_t, n *C.size_t) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		need(n, "n")
		call := s.control.begin()
		defer call.end()
		polled, err := s.PollContext(call.ctx, matchBuffer(out, room), call.options...)
		*n, s.hadMatches = C.size_t(polled), polled > 0
		return err
	})
}

//export goStreamReady
func goStreamReady(h handle, limit C.size_t, n *C.size_t) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		need(n, "n")
		call := s.control.begin()
		defer call.end()
		ready, err := s.Ready(call.ctx, clamped(limit), call.options...)
		*n = C.size_t(ready)
		// A host may want its callback to cancel a call that has too many matches. Give it that chance, even if
		// the call failed too quickly for the callback to have run.
		if errors.Is(err, core.ErrTooManyMatches) && call.callback != nil && C.shim_call_progress(call.callback, call.user) != 0 {
			return errCancelled
		}
		return err
	})
}

//export goStreamPeek
func goStreamPeek(h handle, matches **C.rlem_match, n *C.size_t) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		need(n, "n")
		call := s.control.begin()
		defer call.end()
		return call.gatherMatches(matches, n, func(r *matchResult) error {
			return s.Peek(call.ctx, r.keep, r.options...)
		})
	})
}

//export goStreamSkip
func goStreamSkip(h handle) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		call := s.control.begin()
		defer call.end()
		return s.Skip(call.ctx, call.options...)
	})
}

//export goStreamFinish
func goStreamFinish(h handle) C.rlem_status { return withStream(h, (*stream).Finish) }

//export goStreamReset
func goStreamReset(h handle) C.rlem_status { return withStream(h, (*stream).Reset) }

//export goStreamPosition
func goStreamPosition(h handle, position *C.uint64_t, finished *C.int) C.rlem_status {
	return withStream(h, func(s *stream) {
		*need(position, "position"), *need(finished, "finished") = C.uint64_t(s.Position()), cBool(s.Finished())
	})
}

//export goStreamSetMetadata
func goStreamSetMetadata(h handle, data *C.const_char, size C.size_t) C.rlem_status {
	return withStream(h, func(s *stream) { s.SetMetadata(view[byte](data, size, "data")) })
}

//export goStreamMetadata
func goStreamMetadata(h handle, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return withExclusive(h, func(s *stream) error { return copyOut(data, size, infallible(s.Metadata)) })
}

//export goStreamClone
func goStreamClone(h handle, out *handle) C.rlem_status {
	return withExclusive(h, func(s *stream) error {
		return createHandle(out, func() (*stream, error) { return &stream{Stream: s.Clone()}, nil })
	})
}

//export goStreamSnapshot
func goStreamSnapshot(h handle, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return withExclusive(h, func(s *stream) error { return copyOut(data, size, infallible(s.Snapshot)) })
}

//export goStreamResume
func goStreamResume(h handle, data *C.const_char, size C.size_t, out *handle) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		return createHandle(out, func() (*stream, error) {
			s, err := d.Resume(view[byte](data, size, "data"))
			return &stream{Stream: s}, err
		})
	})
}

//export goStreamFree
func goStreamFree(h handle) C.rlem_status { return freeHandle[*stream](h) }
