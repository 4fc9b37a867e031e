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

// greatestQueue bounds the matches that one call finds ahead of a poll.
const greatestQueue = 1 << 17

var spareMatches spare.Pool[Match]

type reader interface {
	// Read fills out with the next matches. It returns fewer only on an error, or if its input settles no more.
	Read(out []Match, meter *pace.Meter) (int, error)
	// Emit is Read for those that have been found already.
	Emit(out []Match) int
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
	// mostWaiting bounds the matches that Read could hand over now.
	mostWaiting(s *Stream) float64
	// total counts them, up to a limit or somewhat past it. The flow is of no use afterwards.
	total(limit uint64, meter *pace.Meter) (uint64, error)
	// idle reports whether Read has run out of input, and none has come since.
	idle() bool
	// peek shows what finishing would add to an idle flow.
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
func (s *Stream) Feed(runs []Run) error {
	s.chunk.Text.SetRuns(runs)
	return s.feedChunk(context.Background(), nil)
}

// FeedText adds a chunk of any size, and keeps no reference to it. On any
// error, cancellation included, the stream is as it was.
func (s *Stream) FeedText(ctx context.Context, chunk Text, options ...SearchOption) error {
	s.chunk.Text = chunk.text
	return s.feedChunk(ctx, options)
}

func (s *Stream) feedChunk(ctx context.Context, options []SearchOption) error {
	defer func() { s.chunk = text.Reader{} }()
	if s.Finished() {
		return fmt.Errorf("%w: reset the stream to start another", ErrFinished)
	}
	s.chunk.End = s.chunk.Text.Len()
	if err := s.chunk.Text.Err; err != nil {
		return err
	}
	if err := s.configure(ctx, s.chunk.End, options); err != nil {
		return err
	}
	end, err := s.flow.feed(s)
	if err == nil {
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

func (s *Stream) trimQueue() {
	if s.queued() == 0 {
		s.queue, s.queueAt = spareMatches.Release(s.queue), 0
	}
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
	// After an error, a few matches are queued again. Many are found again instead.
	var before flow
	if len(out)-n > greatestQueue && s.flow.mostWaiting(s) > greatestQueue {
		before = s.flow.clone()
	}
	read, err := s.read(s.flow, out[n:])
	switch {
	case err == nil:
		s.queueAt += n
		s.trimQueue()
		return n + read, nil
	case before != nil:
		s.flow = before
	default:
		s.queue = append(s.queue, out[n:n+read]...)
	}
	return 0, err
}

// Skip drops the matches that Poll could hand over now, in time that does not
// grow with those of one-run literals. It suits text that is fed only as the
// context of what follows. If it is stopped, it has dropped some of them.
func (s *Stream) Skip(ctx context.Context, options ...SearchOption) error {
	if err := s.configure(ctx, 0, options); err != nil {
		return err
	}
	s.queue, s.queueAt = spareMatches.Release(s.queue), 0
	return s.flow.skip(s)
}
