package core

import (
	"context"
	"fmt"
	"slices"
)

// Ready returns how many matches, up to limit, Poll can hand over at once. It
// lets a caller size a buffer. If that number would pass the limit of
// [WithMaxMatches], it returns [ErrTooManyMatches] and leaves the stream as it
// was. No error loses a match.
func (s *Stream) Ready(ctx context.Context, limit int, options ...SearchOption) (int, error) {
	if err := s.configure(ctx, 0, options); err != nil {
		return 0, err
	}
	limit = max(limit, 0)
	want, queued := min(uint64(limit), uint64(s.maxMatches)+1), s.queued()
	var before flow
	if limit > s.maxMatches && float64(queued)+s.flow.mostWaiting(s) > float64(s.maxMatches) {
		before = s.flow.clone()
	}
	drained, err := s.fillQueue(s.flow, int(min(want, greatestQueue)))
	n := uint64(s.queued())
	if err == nil && !drained && n < want {
		var more uint64
		more, err = s.flow.clone().total(want-n, &s.meter)
		n += min(more, want-n)
	}
	if n = min(n, want); err == nil && n > uint64(s.maxMatches) {
		if before != nil {
			s.flow, s.queue = before, s.queue[:s.queueAt+queued]
		}
		err = fmt.Errorf("%w: more than %d are waiting; poll fewer at a time", ErrTooManyMatches, s.maxMatches)
	}
	if s.trimQueue(); err != nil {
		return 0, err
	}
	return int(n), nil
}

// Peek hands to visit, as [Dictionary.Scan] does, all that Poll would hand over
// if the text were finished now. The stream goes on as if nothing had happened.
// After a poll, those are the matches still going on, as an alarm needs.
func (s *Stream) Peek(ctx context.Context, visit func([]Match) error, options ...SearchOption) error {
	if err := s.configure(ctx, 0, options); err != nil {
		return err
	}
	// Reading ahead saves the next peek from reading the same again. It must not be what a refusal leaves behind.
	if !s.flow.idle() && float64(s.queued())+s.flow.mostWaiting(s) <= float64(s.maxMatches) {
		_, err := s.fillQueue(s.flow, greatestQueue)
		if s.trimQueue(); err != nil {
			return err
		}
	}
	ended := func() flow {
		f := s.flow.clone()
		f.finish()
		return f
	}
	if s.total != nil {
		visit = guardFlood(s.queued(), visit, func() error {
			limit := uint64(s.maxMatches) + 1
			n, err := ended().total(limit, &s.meter)
			if err != nil {
				return err
			}
			return s.total(min(min(n, limit)+uint64(s.queued()), limit))
		})
	}
	if s.queued() > 0 {
		if err := visit(slices.Clone(s.queue[s.queueAt:])); err != nil {
			return err
		}
	}
	if s.flow.idle() {
		return s.flow.peek(&s.meter, visit)
	}
	return readAll(ended(), make([]Match, 256), &s.meter, visit)
}
