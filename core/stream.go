package core

import (
	"context"
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Stream searches a text that arrives in chunks. Its memory is bounded by the
// dictionary and by the input that is fed and not yet polled, never by the
// number of matches or by the text already passed. With rules, add the places
// inside their gaps and the matches held back, up to [MaxHeld] of each.
type Stream struct {
	dictionary *Dictionary
	flow       flow
	position   uint64
	metadata   []byte

	// Matches that were found ahead of Poll, from queueAt on.
	queue   []Match
	queueAt int

	// Only during a call.
	search
	chunk text.Reader
}

var spareMatches spare.Pool[Match]

// reader fills out with the next matches. It returns fewer only on an error, or if its input settles no more.
type reader interface {
	Read(out []Match, meter *pace.Meter) (int, error)
}

// flow is the part of a stream that differs between patterns and rules.
type flow interface {
	reader
	// feed takes s.chunk whole or not at all, and returns the position after it. It may queue matches.
	feed(s *Stream) (uint64, error)
	skip(s *Stream) error
	finish()
	finished() bool
	reset()
	clone() flow
	// rest is called when Read has run out of input.
	rest()
	// peek shows what finishing would add, once Read has run out of input.
	peek(meter *pace.Meter, visit func([]Match) error) error
	write(w *wire.Writer)
	// resume reads what write wrote, and returns the position.
	resume(r *wire.Reader, queue []Match) uint64
}

// NewStream returns a stream at the start of a text.
func (d *Dictionary) NewStream() *Stream {
	if d.rules != nil {
		return &Stream{dictionary: d, flow: newRuleFlow(d.rules)}
	}
	return &Stream{dictionary: d, flow: newPatternFlow(d)}
}

// Reset drops all state, and starts a new text.
func (s *Stream) Reset() {
	s.flow.reset()
	s.position, s.metadata, s.queue, s.queueAt = 0, nil, spareMatches.Release(s.queue), 0
}

// Clone returns an independent stream in the same state.
func (s *Stream) Clone() *Stream {
	return &Stream{dictionary: s.dictionary, flow: s.flow.clone(), position: s.position, metadata: s.metadata, queue: slices.Clone(s.queue[s.queueAt:])}
}

// Position is the number of symbols fed.
func (s *Stream) Position() uint64 { return s.position }

// Finished reports whether [Stream.Finish] has been called.
func (s *Stream) Finished() bool { return s.flow.finished() }

// SetMetadata attaches bytes that go into clones and snapshots, such as the
// place in the source from which to go on feeding.
func (s *Stream) SetMetadata(metadata []byte) { s.metadata = slices.Clone(metadata) }

// Metadata returns a copy of what was given to [Stream.SetMetadata].
func (s *Stream) Metadata() []byte { return slices.Clone(s.metadata) }

// Feed is [Stream.FeedText] for a slice of runs.
func (s *Stream) Feed(runs []Run) error { return s.FeedText(context.Background(), FromRuns(runs)) }

// FeedText adds a chunk of any size, and keeps no reference to it. On any
// error, cancellation included, the stream is as it was.
func (s *Stream) FeedText(ctx context.Context, chunk Text, options ...SearchOption) error {
	if s.Finished() {
		return fmt.Errorf("%w: reset the stream to start another", ErrFinished)
	}
	if err := s.begin(ctx, &chunk, options); err != nil {
		return err
	}
	s.chunk = chunk.reader()
	end, err := s.flow.feed(s)
	if s.chunk = (text.Reader{}); err == nil {
		s.position = end
	}
	return err
}

func (s *Stream) queued() int { return len(s.queue) - s.queueAt }

// fillQueue reads until so many matches are queued, and reports whether the input settles no more.
func (s *Stream) fillQueue(from reader, want int) (drained bool, err error) {
	if s.queueAt > s.queued() {
		s.queue, s.queueAt = append(s.queue[:0], s.queue[s.queueAt:]...), 0
	}
	for s.queued() < want {
		if len(s.queue) == cap(s.queue) {
			s.queue = spareMatches.Grow(s.queue, min(max(len(s.queue), 16), want-s.queued()))
		}
		room := s.queue[len(s.queue):cap(s.queue)]
		room = room[:min(len(room), want-s.queued())]
		n, err := s.read(from, room)
		s.queue = s.queue[:len(s.queue)+n]
		if err != nil || n < len(room) {
			return err == nil, err
		}
	}
	return false, nil
}

// Finish ends the text, which releases the matches that were held back. Calling
// it again does nothing.
func (s *Stream) Finish() { s.flow.finish() }

// Poll moves the next matches into out, and returns how many. It returns fewer
// than len(out) only when the stream is drained. A match is handed over as
// soon as nothing still to come can precede or change it. A stream of rules that
// has passed [MaxHeld] hands over nothing; feeding it then says so.
func (s *Stream) Poll(out []Match) int {
	n, _ := s.PollContext(context.Background(), out)
	return n
}

// PollContext is a [Stream.Poll] that can be stopped, and that gives [ErrLimit]
// past [MaxHeld]. After an error it has returned no matches, and lost none.
func (s *Stream) PollContext(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	if err := s.configure(ctx, 0, options); err != nil {
		return 0, err
	}
	n := copy(out, s.queue[s.queueAt:])
	if s.queueAt += n; s.queued() == 0 {
		s.queue, s.queueAt = spareMatches.Release(s.queue), 0
	}
	read, err := s.read(s.flow, out[n:])
	if n += read; err != nil {
		s.queue = append(s.queue, out[:n]...)
		return 0, err
	}
	if n < len(out) {
		s.flow.rest()
	}
	return n, nil
}

// Skip drops the matches that Poll could hand over now, in time that does not
// grow with those of one-run literals. It suits text that is fed only as the
// context of what follows. If it is stopped, it has dropped some of them.
func (s *Stream) Skip(ctx context.Context, options ...SearchOption) error {
	if err := s.configure(ctx, 0, options); err != nil {
		return err
	}
	s.queue, s.queueAt = spareMatches.Release(s.queue), 0
	if err := s.flow.skip(s); err != nil {
		return err
	}
	s.flow.rest()
	return nil
}

// Ready finds up to limit matches ahead of Poll, and returns how many Poll can
// then hand over at once. It lets a caller size a buffer. If that number would
// pass the limit of [WithMaxMatches], it returns [ErrTooManyMatches]. No error
// loses a match.
func (s *Stream) Ready(ctx context.Context, limit int, options ...SearchOption) (int, error) {
	if err := s.configure(ctx, 0, options); err != nil {
		return 0, err
	}
	limit = max(limit, 0)
	if _, err := s.fillQueue(s.flow, min(limit-1, s.maxMatches)+1); err != nil {
		return 0, err
	}
	if n := min(s.queued(), limit); n <= s.maxMatches {
		return n, nil
	}
	return 0, fmt.Errorf("%w: more than %d are waiting; poll fewer at a time", ErrTooManyMatches, s.maxMatches)
}

// Peek hands to visit, as [Dictionary.Scan] does, all that Poll would hand over
// if the text were finished now. The stream goes on as if nothing had happened.
// After a poll, those are the matches still going on, as an alarm needs.
func (s *Stream) Peek(ctx context.Context, visit func([]Match) error, options ...SearchOption) error {
	if err := s.configure(ctx, 0, options); err != nil {
		return err
	}
	drained, err := s.fillQueue(s.flow, 1<<14)
	if err == nil && s.queued() > 0 {
		err = visit(slices.Clone(s.queue[s.queueAt:]))
	}
	if err != nil {
		return err
	}
	if drained {
		s.flow.rest()
		return s.flow.peek(&s.meter, visit)
	}
	ended := s.flow.clone()
	ended.finish()
	return readAll(ended, make([]Match, batchSize), &s.meter, visit)
}
