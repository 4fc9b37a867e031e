package kernel

import (
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Record is what it takes to turn a literal's hit into a match.
type Record struct {
	Length     uint64 // decoded
	LastLetter uint32
	Index      uint32 // in the dictionary
}

// Match returns the literal's match whose last run starts at a position, given the lengths by letter.
func (r *Record) Match(position uint64, lengths []uint64) rle.Match {
	end := position + lengths[r.LastLetter]
	return rle.Match{Pattern: int(r.Index), Start: end - r.Length, End: end}
}

// Report fills matches from hits, given the records by rank and the ends of the runs.
func Report(matches []rle.Match, hits []rle.Hit, records []Record, lengths, ends []uint64) {
	matches = matches[:len(hits)]
	done := whole(len(hits), 2)
	if done > 0 {
		reportAVX2(&matches[0], &hits[0], done, &records[0], &lengths[0], &ends[0])
	}
	for i := done; i < len(hits); i++ {
		matches[i] = records[uint32(hits[i])].Match(ends[hits[i]>>32-1], lengths)
	}
}
