package core

import (
	"bytes"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Snapshot returns the stream's state as bytes, unpolled and held-back matches
// included. It speaks of the text and the dictionary, not of an engine, so
// [Dictionary.Resume] takes it in any process and any later version.
func (s *Stream) Snapshot() []byte {
	w := wire.NewWriter()
	w.Bytes(s.dictionary.digest())
	w.Bytes(s.metadata)
	w.Flag(s.Finished())
	w.Matches(s.queue[s.queueAt:])
	s.flow.write(w)
	return w.Seal(wire.Snapshot, s.dictionary.version())
}

// Resume returns a stream in the state of a snapshot. The dictionary must have
// the same patterns, kind and metadata as the one that the snapshot came from.
func (d *Dictionary) Resume(snapshot []byte) (*Stream, error) {
	r, err := wire.Open(wire.Snapshot, snapshot)
	if err != nil {
		return nil, err
	}
	if digest := r.Bytes(); r.Err() == nil && (!bytes.Equal(digest, d.digest()) || r.Version != d.version()) {
		return nil, ErrWrongDictionary
	}
	s := d.NewStream()
	s.metadata = r.Bytes()
	finished := r.Flag()
	s.queue = r.Matches(d.Len(), d.mayFollow)
	s.position = s.flow.resume(r, s.queue)
	if err := r.Close(); err != nil {
		return nil, err
	}
	if finished {
		s.Finish()
	}
	return s, nil
}

func (d *Dictionary) mayFollow(earlier, later Match) bool {
	return rle.Precedes(earlier, later) && (d.Kind() == Overlapping || earlier.End <= later.Start)
}
