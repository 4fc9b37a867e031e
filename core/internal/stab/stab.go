// Package stab answers stabbing queries: it lists the intervals that contain a point. Listing k out of n takes
// O((k+1) log n) time.
package stab

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Interval has the points from Low to High, both included.
type Interval struct {
	Low, High uint64
	Value     uint32
}

// Up to this many intervals are simply read through.
const leaf = 4

// Index is a balanced tree, laid out in order of Low: the root of a range of intervals is the one in its middle.
type Index struct {
	Intervals []Interval
	highest   []uint64 // by root: the greatest High in its subtree
}

// New takes over the intervals.
func New(intervals []Interval) Index {
	slices.SortStableFunc(intervals, func(a, b Interval) int { return cmp.Compare(a.Low, b.Low) })
	x := Index{Intervals: intervals}
	if len(intervals) > leaf {
		x.highest = make([]uint64, len(intervals))
		x.fill(0, len(intervals))
	}
	return x
}

func (x *Index) fill(from, to int) uint64 {
	if from == to {
		return 0
	}
	root := (from + to) / 2
	x.highest[root] = max(x.Intervals[root].High, x.fill(from, root), x.fill(root+1, to))
	return x.highest[root]
}

// Append appends the values of the intervals that contain a point.
func (x *Index) Append(values []uint32, point uint64) []uint32 {
	return x.appendFrom(values, point, 0, len(x.Intervals))
}

func (x *Index) appendFrom(values []uint32, point uint64, from, to int) []uint32 {
	for to-from > leaf {
		root := (from + to) / 2
		if x.highest[root] < point || x.Intervals[from].Low > point {
			return values
		}
		values, from = x.appendFrom(values, point, from, root), root+1
		if i := &x.Intervals[root]; i.Low <= point && point <= i.High {
			values = append(values, i.Value)
		}
	}
	for _, i := range x.Intervals[from:to] {
		if i.Low <= point && point <= i.High {
			values = append(values, i.Value)
		}
	}
	return values
}

// Bytes is the memory held.
func (x *Index) Bytes() int { return rle.Bytes(x.Intervals) + rle.Bytes(x.highest) }
