package core

import (
	"bytes"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Snapshot returns the stream's state as bytes, unpolled and held-back matches
// included. It holds the last runs of the text, not the state of an engine, so
// [Dictionary.Resume] takes it in any process and any later version.
func (s *Stream) Snapshot() []byte {
	runs, position, last := s.scanner.Tail()
	for _, run := range s.unscanned() {
		runs = rle.Append(runs, run)
	}
	w := wire.NewWriter()
	w.Bytes(s.dictionary.digest())
	w.Bytes(s.metadata)
	w.Flag(s.Finished())
	w.Number(uint64(s.queued()))
	for _, m := range s.queue[s.queueAt:] {
		writeMatch(w, m)
	}
	writeMatch(w, last)
	w.Number(position)
	writeRuns(w, runs)
	return w.Seal(wire.Snapshot)
}

// Resume returns a stream in the state of a snapshot. The dictionary must have
// the same patterns, kind and metadata as the one that the snapshot came from.
func (d *Dictionary) Resume(snapshot []byte) (*Stream, error) {
	r, err := wire.Open(wire.Snapshot, snapshot)
	if err != nil {
		return nil, err
	}
	if digest := r.Bytes(); r.Err() == nil && !bytes.Equal(digest, d.digest()) {
		return nil, ErrWrongDictionary
	}
	s := d.NewStream()
	s.metadata = r.Bytes()
	finished := r.Flag()
	s.queue = make([]Match, r.Count(3))
	for i := range s.queue {
		if s.queue[i] = d.readMatch(r); s.queue[i].End == s.queue[i].Start || d.Len() == 0 {
			r.Fail("a match is impossible")
		} else if i > 0 && !d.mayFollow(s.queue[i-1], s.queue[i]) {
			r.Fail("the matches are out of order")
		}
	}
	last := d.readMatch(r)
	start := r.UpTo(MaxLength, "the position")
	runs := readRuns(r, nil)
	s.position = start
	for _, run := range runs {
		if run.Length > MaxLength-s.position {
			r.Fail("the text is too long")
			break
		}
		s.position += run.Length
	}
	if last.End > s.position || len(s.queue) > 0 && s.queue[len(s.queue)-1] != last {
		r.Fail("the matches do not fit the text")
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	s.scanner.Reset(d.program.Kind, start)
	s.scanner.ResumeAfter(last)
	s.scanner.Final = finished
	s.setPending(runs)
	return s, nil
}

func (d *Dictionary) mayFollow(earlier, later Match) bool {
	return rle.Precedes(earlier, later) && (d.Kind() == Overlapping || earlier.End <= later.Start)
}

func writeMatch(w *wire.Writer, m Match) {
	w.Number(uint64(m.Pattern))
	w.Number(m.Start)
	w.Number(m.End - m.Start)
}

func (d *Dictionary) readMatch(r *wire.Reader) Match {
	m := Match{Pattern: int(r.UpTo(uint64(max(d.Len()-1, 0)), "a match's pattern")), Start: r.UpTo(MaxLength, "a match's start")}
	m.End = m.Start + r.UpTo(MaxLength-m.Start, "a match's length")
	return m
}
