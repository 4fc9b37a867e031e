package core

import (
	"context"
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	// A chunk of at least this many elements, beyond twice the longest
	// pattern, is worth the checkpoint that lets Feed scan it where it lies.
	leastScannedChunk = 32
	// Buffers larger than this, in entries, are let go once they are empty.
	greatestIdleBuffer = 1 << 18
)

// Stream searches a text that arrives in chunks. Its memory is bounded by the
// dictionary and by the input that is fed and not yet polled, never by the
// number of matches or by the text already passed.
type Stream struct {
	dictionary *Dictionary
	scanner    *scan.Scanner
	position   uint64
	metadata   []byte

	// Matches that were found ahead of Poll, from queueAt on.
	queue   []Match
	queueAt int
	// Runs that were fed and not yet scanned, from the scanner's Input.At on.
	pending []Run

	checkpoint *scan.Scanner
	window     text.Window // scratch
	search
}

// NewStream returns a stream at the start of a text.
func (d *Dictionary) NewStream() *Stream {
	s := &Stream{dictionary: d, scanner: scan.NewScanner(d.program)}
	s.Reset()
	return s
}

// Reset drops all state, and starts a new text.
func (s *Stream) Reset() {
	s.scanner.Reset(s.dictionary.program.Kind, 0)
	s.position, s.metadata = 0, nil
	s.queue, s.queueAt, s.pending = emptied(s.queue), 0, emptied(s.pending)
}

func emptied[T any](buffer []T) []T {
	if cap(buffer) > greatestIdleBuffer {
		return nil
	}
	return buffer[:0]
}

// Clone returns an independent stream in the same state.
func (s *Stream) Clone() *Stream {
	clone := s.dictionary.NewStream()
	clone.scanner.CopyFrom(s.scanner)
	clone.position, clone.metadata = s.position, s.metadata
	clone.queue = slices.Clone(s.queue[s.queueAt:])
	clone.setPending(slices.Clone(s.unscanned()))
	return clone
}

// Position is the number of symbols fed.
func (s *Stream) Position() uint64 { return s.position }

// Finished reports whether [Stream.Finish] has been called.
func (s *Stream) Finished() bool { return s.scanner.Final }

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
	if s.scanner.Drained() && !s.scanner.Input.More() && chunk.Len() >= leastScannedChunk+2*s.dictionary.MaxRuns() {
		return s.scanInPlace(&chunk)
	}
	return s.store(chunk.reader(), s.position)
}

// store checks the rest of a chunk that comes at a position, and copies it.
func (s *Stream) store(rest text.Reader, position uint64) error {
	if unscanned := s.unscanned(); 2*len(unscanned) <= len(s.pending) {
		s.setPending(append(s.pending[:0], unscanned...))
	}
	pending, end, err := rest.AppendTo(s.pending, &s.window, position, &s.meter)
	if err == nil {
		err = s.meter.Finish()
	}
	if err != nil {
		return err
	}
	at := s.scanner.Input.At
	s.setPending(pending)
	s.scanner.Input.At, s.position = at, end
	return nil
}

// scanInPlace saves copying a chunk, by queueing its matches instead for as
// long as they are few.
func (s *Stream) scanInPlace(chunk *Text) error {
	if s.checkpoint == nil {
		s.checkpoint = scan.NewScanner(s.dictionary.program)
	}
	s.setPending(s.pending[:0])
	s.checkpoint.CopyFrom(s.scanner)
	s.scanner.Input = chunk.reader()
	queued := s.queued()
	err := s.fillQueue(queued + min(chunk.Len()/4, greatestIdleBuffer/2))
	rest := s.scanner.Input
	s.setPending(s.pending[:0])
	if err == nil {
		err = s.store(rest, s.scanner.End())
	}
	if err != nil {
		s.scanner.CopyFrom(s.checkpoint)
		s.queue = s.queue[:s.queueAt+queued]
	}
	return err
}

func (s *Stream) unscanned() []Run { return s.pending[s.scanner.Input.At:] }

func (s *Stream) setPending(runs []Run) {
	t := FromRuns(runs)
	s.pending, s.scanner.Input = runs, t.reader()
}

func (s *Stream) queued() int { return len(s.queue) - s.queueAt }

// fillQueue scans until so many matches are queued, or the input settles no more.
func (s *Stream) fillQueue(want int) error {
	if s.queueAt > s.queued() {
		s.queue, s.queueAt = append(s.queue[:0], s.queue[s.queueAt:]...), 0
	}
	for s.queued() < want {
		if len(s.queue) == cap(s.queue) {
			s.queue = slices.Grow(s.queue, min(max(len(s.queue), 64), want-s.queued()))
		}
		room := s.queue[len(s.queue):cap(s.queue)]
		room = room[:min(len(room), want-s.queued())]
		n, err := s.read(s.scanner, room)
		s.queue = s.queue[:len(s.queue)+n]
		if err != nil || n < len(room) {
			return err
		}
	}
	return nil
}

// Finish ends the text, which releases the matches that were held back. Calling
// it again does nothing.
func (s *Stream) Finish() { s.scanner.Final = true }

// Poll moves the next matches into out, and returns how many. It returns fewer
// than len(out) only when the stream is drained. A match is handed over as
// soon as nothing still to come can precede or change it.
func (s *Stream) Poll(out []Match) int {
	n, _ := s.PollContext(context.Background(), out) // only a context or an option can fail
	return n
}

// PollContext is a [Stream.Poll] that can be stopped. It then returns no
// matches, and loses none.
func (s *Stream) PollContext(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	if err := s.configure(ctx, len(s.pending), options); err != nil {
		return 0, err
	}
	n := copy(out, s.queue[s.queueAt:])
	if s.queueAt += n; s.queued() == 0 {
		s.queue, s.queueAt = emptied(s.queue), 0
	}
	read, err := s.read(s.scanner, out[n:])
	if n += read; err != nil {
		s.queue = append(s.queue, out[:n]...)
		return 0, err
	}
	if n < len(out) {
		s.setPending(emptied(s.pending))
	}
	return n, nil
}

// Skip drops the matches that Poll could hand over now, in time that does not
// grow with those of one-run literals. It suits text that is fed only as the
// context of what follows. If it is stopped, it has dropped some of them.
func (s *Stream) Skip(ctx context.Context, options ...SearchOption) error {
	if err := s.configure(ctx, len(s.pending), options); err != nil {
		return err
	}
	s.queue, s.queueAt = emptied(s.queue), 0
	if err := s.scanner.Skip(s.position, &s.meter); err != nil {
		return err
	}
	s.setPending(emptied(s.pending))
	return nil
}

// Ready finds up to limit matches ahead of Poll, and returns how many Poll can
// then hand over at once. It lets a caller size a buffer. If that number would
// pass the limit of [WithMaxMatches], it returns [ErrTooManyMatches]. No error
// loses a match.
func (s *Stream) Ready(ctx context.Context, limit int, options ...SearchOption) (int, error) {
	if err := s.configure(ctx, len(s.pending), options); err != nil {
		return 0, err
	}
	limit = max(limit, 0)
	if err := s.fillQueue(min(limit-1, s.maxMatches) + 1); err != nil {
		return 0, err
	}
	if n := min(s.queued(), limit); n <= s.maxMatches {
		return n, nil
	}
	return 0, fmt.Errorf("%w: more than %d are waiting; poll fewer at a time", ErrTooManyMatches, s.maxMatches)
}
