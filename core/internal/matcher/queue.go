package matcher

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/spare"
)

// MostQueued bounds the matches that one call reads ahead of a poll.
const MostQueued = 1 << 17

var spareMatches spare.Pool[rle.Match]

// Queue holds the matches that were read from a stream ahead of a poll.
type Queue struct {
	matches []rle.Match
	polled  int // how many of them have left
}

// Matches returns those that wait.
func (q *Queue) Matches() []rle.Match { return q.matches[q.polled:] }

// Len is how many wait.
func (q *Queue) Len() int { return len(q.matches) - q.polled }

// Add copies matches in.
func (q *Queue) Add(matches []rle.Match) { q.matches = append(q.matches, matches...) }

// Fill reads until so many matches wait, and reports whether it ran out of decided ones first.
func (q *Queue) Fill(from Reader, want int, meter *pace.Meter) (drained bool, err error) {
	if q.polled > q.Len() {
		q.matches, q.polled = append(q.matches[:0], q.Matches()...), 0
	}
	for q.Len() < want && !drained && err == nil {
		if len(q.matches) == cap(q.matches) {
			q.matches = spareMatches.Grow(q.matches, min(max(len(q.matches), 16), want-q.Len()))
		}
		room := q.matches[len(q.matches):cap(q.matches)]
		room = room[:min(len(room), want-q.Len())]
		var n int
		n, err = ReadInSteps(from, room, meter)
		q.matches, drained = q.matches[:len(q.matches)+n], n < len(room) && err == nil
	}
	q.Drop(0)
	return drained, err
}

// Drop removes the first n that wait. An empty queue keeps no large buffer.
func (q *Queue) Drop(n int) {
	if q.polled += n; q.Len() == 0 {
		q.matches, q.polled = spareMatches.Release(q.matches), 0
	}
}

// Truncate keeps only the first n that wait.
func (q *Queue) Truncate(n int) {
	q.matches = q.matches[:q.polled+n]
	q.Drop(0)
}
