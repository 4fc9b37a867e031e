// Package stream puts a queue in front of a matcher's stream. With it, matches can be counted before they are
// polled, and a call that is cancelled loses none.
package stream

import (
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Stream implements core.Stream, whose methods have the full documentation.
type Stream struct {
	Position uint64
	Finished bool
	Edge     text.Edge // where the last interval ended, if the text so far ends with one
	// The caller sets Call and Chunk before each call. They are fields, not arguments, so that they need no
	// allocation.
	matcher.Call
	Chunk text.Reader

	source matcher.Stream
	queue  matcher.Queue
}

// New returns a stream at the start of a text.
func New(m matcher.Matcher) Stream { return Stream{source: m.NewStream()} }

// Source is the matcher's stream, for tests.
func (s *Stream) Source() matcher.Stream { return s.source }

// Reset starts a new text.
func (s *Stream) Reset() {
	s.source.Reset()
	s.queue.Truncate(0)
	s.Position, s.Finished, s.Edge = 0, false, text.Edge{}
}

// Clone returns an independent stream in the same state.
func (s *Stream) Clone() Stream {
	clone := Stream{Position: s.Position, Finished: s.Finished, Edge: s.Edge, source: s.source.Clone()}
	clone.queue.Add(s.queue.Matches())
	return clone
}

// Feed takes s.Chunk, whole or not at all.
func (s *Stream) Feed() error {
	s.Chunk.Before = s.Edge
	end, err := s.source.Feed(&s.Chunk, &s.queue, &s.Meter)
	if err == nil {
		s.Position, s.Edge = end, s.Chunk.Text.EdgeAfter(s.Edge)
	}
	return err
}

// Finish ends the text.
func (s *Stream) Finish() {
	s.Finished = true
	s.source.Finish()
}

// mayExceed reports whether more than n matches may be waiting for a poll.
func (s *Stream) mayExceed(n int) bool {
	return float64(s.queue.Len())+s.source.MostDecided() > float64(n)
}

// Poll moves the next matches into out. After an error it has moved none.
func (s *Stream) Poll(out []rle.Match) (int, error) {
	queued := copy(out, s.queue.Matches())
	// An error must not lose the matches read so far. If they are few, they are queued. If they may be many, the
	// stream goes back to a clone made now, and will find them again.
	var before matcher.Stream
	if len(out)-queued > matcher.MostQueued && s.mayExceed(matcher.MostQueued) {
		before = s.source.Clone()
	}
	read, err := matcher.ReadInSteps(s.source, out[queued:], &s.Meter)
	switch {
	case err == nil:
		s.queue.Drop(queued)
		return queued + read, nil
	case before != nil:
		s.source = before
	default:
		s.queue.Add(out[queued : queued+read])
	}
	return 0, err
}

// Skip drops the matches that Poll could hand over now.
func (s *Stream) Skip() error {
	s.queue.Truncate(0)
	return s.source.Skip(&s.Meter)
}

// Ready returns how many matches, up to limit, Poll can hand over now.
func (s *Stream) Ready(limit int) (int, error) {
	want, queued := min(uint64(limit), uint64(s.MaxMatches)+1), s.queue.Len()
	// If this call may end in ErrTooManyMatches, keep a clone to go back to: that error leaves the stream as it
	// was.
	var before matcher.Stream
	if limit > s.MaxMatches && s.mayExceed(s.MaxMatches) {
		before = s.source.Clone()
	}
	drained, err := s.queue.Fill(s.source, int(min(want, matcher.MostQueued)), &s.Meter)
	ready := min(uint64(s.queue.Len()), want)
	if err == nil && !drained && ready < want {
		var more uint64
		more, err = matcher.Total(s.source.Clone(), want-ready, &s.Meter)
		ready += more
	}
	switch {
	case err != nil:
		return 0, err
	case ready <= uint64(s.MaxMatches):
		return int(ready), nil
	case before != nil:
		s.source = before
		s.queue.Truncate(queued)
	}
	return 0, fmt.Errorf("%w: more than %d are waiting; poll fewer at a time", rle.ErrTooManyMatches, s.MaxMatches)
}

// Peek shows all that Poll would hand over if the text were finished now.
func (s *Stream) Peek(visit func([]rle.Match) error) error {
	// Queueing the decided matches saves the next Peek from finding them again. It is left out if the caller may
	// refuse them as too many, since that must leave the stream as it was.
	if s.source.MostDecided() > 0 && !s.mayExceed(s.MaxMatches) {
		if _, err := s.queue.Fill(s.source, matcher.MostQueued, &s.Meter); err != nil {
			return err
		}
	}
	queued := s.queue.Len()
	if s.Total != nil {
		visit = matcher.CountAheadIfMany(&s.Call, queued, visit, func(limit uint64) (uint64, error) {
			finished := s.source.Clone()
			finished.Finish()
			n, err := matcher.Total(finished, limit, &s.Meter)
			return min(rle.Sum(n, uint64(queued)), limit), err
		})
	}
	if queued > 0 {
		if err := visit(slices.Clone(s.queue.Matches())); err != nil {
			return err
		}
	}
	return s.source.Peek(visit, &s.Meter)
}

// Save writes the state, and returns the version that it needs. docs/formats.md is the specification.
func (s *Stream) Save(w *wire.Writer, facts *matcher.Facts) (version uint32) {
	version = facts.SnapshotFormat
	if s.Edge.IsSet {
		version = max(version, wire.WithIntervals)
	}
	if version >= wire.WithIntervals {
		w.Flag(s.Edge.IsSet)
		w.Number(uint64(s.Edge.End))
	}
	w.Flag(s.Finished)
	w.Matches(s.queue.Matches())
	s.source.Save(w)
	return version
}

// Restore reads what Save wrote into a new stream.
func (s *Stream) Restore(r *wire.Reader, facts *matcher.Facts) {
	if r.Version >= wire.WithIntervals {
		s.Edge = text.Edge{IsSet: r.Flag(), End: int64(r.Number())}
	}
	finished := r.Flag()
	queued := r.Matches(facts.Patterns, func(earlier, later rle.Match) bool {
		return rle.Precedes(earlier, later) && (facts.Kind == matcher.Overlapping || earlier.End <= later.Start)
	})
	var last rle.Match
	if len(queued) > 0 {
		last = queued[len(queued)-1]
	}
	s.queue.Add(queued)
	s.Position = s.source.Restore(r, last)
	if finished {
		s.Finish()
	}
}
