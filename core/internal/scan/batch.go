package scan

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// room is an empty list for a search to put its matches in.
func (s *Scanner) room() []rle.Match {
	if len(s.batch) == 0 {
		return s.batch
	}
	return s.spare[:0]
}

// add merges ordered matches, which have grown from room, into the batch.
func (s *Scanner) add(matches []rle.Match) {
	if len(s.batch) == 0 {
		s.batch = matches
	} else {
		s.batch, s.spare = mergeInto(s.batch, matches, rle.Precedes), matches
	}
}

func hitsBefore(hits []rle.Hit, run int) []rle.Hit {
	n, _ := slices.BinarySearch(hits, rle.NewHit(run, 0))
	return hits[:n]
}

// mergeInto merges one ordered list into another, from the back.
func mergeInto[T any](into, from []T, less func(a, b T) bool) []T {
	i, j := len(into)-1, len(from)-1
	into = append(into, from...)
	for ; j >= 0 && i >= 0; j-- {
		for ; i >= 0 && less(from[j], into[i]); i-- {
			into[i+j+1] = into[i]
		}
		into[i+j+1] = from[j]
	}
	copy(into, from[:j+1])
	return into
}
