package scan

import "github.com/rlematch/rlematch/core/internal/rle"

// emitOverlapping merges the batch with the matches in the stretches, which
// are too many to list.
func (s *Scanner) emitOverlapping(out []rle.Match) int {
	n := 0
	for ; n < len(out); n++ {
		for !s.cursor.Valid() && s.stretchAt < len(s.stretches) {
			s.cursor = s.program.singles.Open(s.stretches[s.stretchAt], s.last)
			s.stretchAt++
		}
		batch := s.batch[s.batchAt:]
		if !s.cursor.Valid() && (len(batch) == 0 || !s.atOpenEnd(batch[len(batch)-1])) {
			copied := copy(out[n:], batch)
			s.batchAt += copied
			return n + copied
		}
		fromBatch := len(batch) > 0 && (!s.cursor.Valid() || rle.Precedes(batch[0], s.cursor.Match()))
		var m rle.Match
		switch {
		case fromBatch:
			m = batch[0]
		case s.cursor.Valid():
			m = s.cursor.Match()
		default:
			return n
		}
		if s.barred(m, 0) {
			return n
		}
		if out[n] = m; fromBatch {
			s.batchAt++
		} else {
			s.cursor.Next()
		}
	}
	return n
}

// atOpenEnd reports whether a match ends where the open run did when the batch was loaded.
func (s *Scanner) atOpenEnd(m rle.Match) bool {
	return s.seen > 0 && s.program.wholeRuns && m.End == s.window.Start(s.next)+s.seen
}

// barred reports whether a match that starts at floor or later may yet come before m.
func (s *Scanner) barred(m rle.Match, floor uint64) bool {
	if !s.atOpenEnd(m) {
		return false
	}
	if w := &s.window; s.next < w.N-1 || w.End() > m.End {
		return true // the next batch will tell
	}
	for _, search := range s.searches {
		if search.bars(m, floor) {
			return true
		}
	}
	return false
}
