package core

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/stream"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Stream searches a text that arrives in chunks. Its memory is bounded by the
// dictionary and by the input that is fed and not yet polled, never by the
// number of matches or by the text already passed. With rules, add the places
// inside their gaps and the matches held back, up to [MaxHeld] of each.
type Stream struct {
	dictionary *Dictionary
	inner      stream.Stream
	metadata   []byte
}

// NewStream returns a stream at the start of a text.
func (d *Dictionary) NewStream() *Stream { return &Stream{dictionary: d, inner: stream.New(d.matcher)} }

// Reset drops all state, and starts a new text.
func (s *Stream) Reset() {
	s.inner.Reset()
	s.metadata = nil
}

// Clone returns an independent stream in the same state.
func (s *Stream) Clone() *Stream {
	return &Stream{s.dictionary, s.inner.Clone(), s.metadata}
}

// Position is the number of symbols fed.
func (s *Stream) Position() uint64 { return s.inner.Position }

// Finished reports whether [Stream.Finish] has been called.
func (s *Stream) Finished() bool { return s.inner.Finished }

// SetMetadata attaches bytes that go into clones and snapshots, such as the
// place in the source from which to go on feeding.
func (s *Stream) SetMetadata(metadata []byte) { s.metadata = slices.Clone(metadata) }

// Metadata returns a copy of what was given to [Stream.SetMetadata].
func (s *Stream) Metadata() []byte { return slices.Clone(s.metadata) }

// Feed is [Stream.FeedText] for a slice of runs.
func (s *Stream) Feed(runs []Run) error {
	s.inner.Chunk.Text.SetRuns(runs)
	return s.feedChunk(context.Background(), nil)
}

// FeedText adds a chunk of any size, and keeps no reference to it. On any
// error, cancellation included, the stream is as it was.
func (s *Stream) FeedText(ctx context.Context, chunk Text, options ...SearchOption) error {
	s.inner.Chunk.Text = chunk.text
	return s.feedChunk(ctx, options)
}

func (s *Stream) feedChunk(ctx context.Context, options []SearchOption) error {
	chunk := &s.inner.Chunk
	defer func() { *chunk = text.Reader{} }()
	if s.Finished() {
		return fmt.Errorf("%w: reset the stream to start another", ErrFinished)
	}
	if err := beginCall(ctx, &s.inner.Call, &chunk.Text, options); err != nil {
		return err
	}
	chunk.End = chunk.Text.Len()
	return s.inner.Feed()
}

// Finish ends the text, which releases the matches that were held back. Calling
// it again does nothing.
func (s *Stream) Finish() { s.inner.Finish() }

// Poll moves the next matches into out, and returns how many. It returns fewer
// than len(out) only when no more are ready. A match is handed over as
// soon as nothing still to come can precede or change it. A stream of rules that
// has passed [MaxHeld] hands over nothing; feeding it then says so.
func (s *Stream) Poll(out []Match) int {
	n, _ := s.PollContext(context.Background(), out)
	return n
}

// PollContext is a [Stream.Poll] that can be stopped, and that gives [ErrLimit]
// past [MaxHeld]. After an error it has returned no matches, and lost none.
func (s *Stream) PollContext(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	if err := beginCall(ctx, &s.inner.Call, nil, options); err != nil {
		return 0, err
	}
	return s.inner.Poll(out)
}

// Skip drops the matches that Poll could hand over now, in time that does not
// grow with those of one-run literals. It suits text that is fed only as the
// context of what follows. If it is stopped, it has dropped some of them.
func (s *Stream) Skip(ctx context.Context, options ...SearchOption) error {
	if err := beginCall(ctx, &s.inner.Call, nil, options); err != nil {
		return err
	}
	return s.inner.Skip()
}

// Ready returns how many matches, up to limit, Poll can hand over at once. It
// lets a caller size a buffer. If that number would pass the limit of
// [WithMaxMatches], it returns [ErrTooManyMatches] and leaves the stream as it
// was. No error loses a match.
func (s *Stream) Ready(ctx context.Context, limit int, options ...SearchOption) (int, error) {
	if err := beginCall(ctx, &s.inner.Call, nil, options); err != nil {
		return 0, err
	}
	return s.inner.Ready(max(limit, 0))
}

// Peek hands to visit, as [Dictionary.Scan] does, all that Poll would hand over
// if the text were finished now. The stream goes on as if nothing had happened.
// After a poll, those are the matches still going on, as an alarm needs.
func (s *Stream) Peek(ctx context.Context, visit func([]Match) error, options ...SearchOption) error {
	if err := beginCall(ctx, &s.inner.Call, nil, options); err != nil {
		return err
	}
	return s.inner.Peek(visit)
}

// Snapshot returns the stream's state as bytes, unpolled and held-back matches
// included. It speaks of the text and the dictionary, not of an engine, so
// [Dictionary.Resume] takes it in any process and any later version.
func (s *Stream) Snapshot() []byte {
	w := wire.NewWriter()
	w.Bytes(s.dictionary.identity())
	w.Bytes(s.metadata)
	return w.Seal(wire.Snapshot, s.inner.Save(w, &s.dictionary.facts))
}

// Resume returns a stream in the state of a snapshot. The dictionary must have
// the same patterns, kind and metadata as the one that the snapshot came from.
func (d *Dictionary) Resume(snapshot []byte) (*Stream, error) {
	r, err := wire.Open(wire.Snapshot, snapshot)
	if err != nil {
		return nil, err
	}
	if identity := r.Bytes(); r.Err() == nil && (!bytes.Equal(identity, d.identity()) || r.Version < d.facts.Format) {
		return nil, ErrWrongDictionary
	}
	s := d.NewStream()
	s.metadata = r.Bytes()
	s.inner.Restore(r, &d.facts)
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}
