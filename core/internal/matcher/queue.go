package matcher

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/spare"
)

// MostQueued is the most matches that one call may read into a Queue.
const MostQueued = 1 << 17

var spareMatches spare.Pool[rle.Match]

// Queue holds the matches that have been read from a stream but that its user has not yet polled.
type Queue struct {
	matches []rle.Match
	polled  int // how many at the front have been dropped
}

// Matches returns the queued matches.
func (q *Queue) Matches() []rle.Match { return q.matches[q.polled:] }

// Len is the number of queued matches.
func (q *Queue) Len() int { return len(q.matches) - q.polled }

// Add appends a copy of some matches.
func (q *Queue) Add(matches []rle.Match) { q.matches = append(q.matches, matches...) }

// Fill reads until the queue holds want matches. drained says that the reader ran out of decided ones first.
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

// Drop removes the first n matches. An empty queue gives up its buffer, if that is large.
func (q *Queue) Drop(n int) {
	q.polled += n
	if q.Len() == 0 {
		q.matches, q.polled = spareMatches.Release(q.matches), 0
	}
}

// Truncate keeps only the first n matches.
func (q *Queue) Truncate(n int) {
	q.matches = q.matches[:q.polled+n]
	q.Drop(0)
}
