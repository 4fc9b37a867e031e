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
		if !s.cursor.Valid() && len(s.barriers) == 0 {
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

// barred reports whether a range match that starts at floor or later may yet
// come before m.
func (s *Scanner) barred(m rle.Match, floor uint64) bool {
	for _, barrier := range s.barriers {
		if !rle.Precedes(barrier, m) {
			break
		}
		if barrier.Start >= floor {
			return true
		}
	}
	return false
}
