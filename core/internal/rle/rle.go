// Package rle holds the basic types that all other packages share, and a few helpers for slices.
package rle

import (
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// MaxLength is the most symbols that a text or pattern may decode to.
const MaxLength = math.MaxInt64

// Unbounded, as the Max of a RangeRun, allows any length.
const Unbounded = math.MaxUint64

// To rules, the symbols from FirstLabel to LastLabel are not numbers, and the last is a missing value.
const (
	FirstLabel = 0xA5E1_7C3B_0000_0000
	LastLabel  = FirstLabel + 1<<32 - 1
	Null       = LastLabel
)

// Run is Length copies of Symbol.
type Run struct {
	Symbol, Length uint64
}

// RangeRun accepts one whole maximal run whose length is from Min to Max and
// whose symbol is Symbol, or anything if Any is set.
type RangeRun struct {
	Symbol   uint64
	Min, Max uint64
	Any      bool
}

// Accepts reports whether the run lies within r.
func (r *RangeRun) Accepts(symbol, length uint64) bool {
	return length-r.Min <= r.Max-r.Min && (symbol == r.Symbol || r.Any)
}

// AppendCuts appends the lengths after which r begins and ceases to accept.
func (r *RangeRun) AppendCuts(cuts []uint64) []uint64 {
	if r.Min > 1 {
		cuts = append(cuts, r.Min-1)
	}
	if r.Max < MaxLength {
		cuts = append(cuts, r.Max)
	}
	return cuts
}

// Match says that a pattern occupies the decoded positions [Start, End).
type Match struct {
	Pattern    int
	Start, End uint64
}

// Precedes orders matches by end, then start, then pattern.
func Precedes(a, b Match) bool {
	if a.End != b.End {
		return a.End < b.End
	}
	if a.Start != b.Start {
		return a.Start < b.Start
	}
	return a.Pattern < b.Pattern
}

// Hit is a match as an engine finds it. Its high 32 bits are the window index of the run in which the pattern
// ends, and its low 32 bits the pattern's rank. Ranks are given out so that hits in numeric order are matches in
// reporting order.
type Hit = uint64

// NewHit packs a hit.
func NewHit(run int, rank uint32) Hit { return uint64(run)<<32 | uint64(rank) }

// HitsBefore returns those of some ordered hits that end before a run.
func HitsBefore(hits []Hit, run int) []Hit {
	n, _ := slices.BinarySearch(hits, NewHit(run, 0))
	return hits[:n]
}

// MergeHits merges one ordered list into another, without branches. Each step waits for the one before, so it works
// from both ends at once.
func MergeHits(into, from []Hit) []Hit {
	if len(into) == 0 || len(from) == 0 {
		return append(into, from...)
	}
	n := len(into) + len(from)
	all := append(append(into, from...), into...)
	out, own := all[:n], all[n:]
	i, j, k, l := 0, 0, len(own)-1, len(from)-1
	for i <= k && j <= l {
		a, b, c, d := own[i], from[j], own[k], from[l]
		out[i+j], out[k+l+1] = min(a, b), max(c, d)
		first, last := Bit(a <= b), Bit(c > d)
		i, j, k, l = i+first, j+1-first, k-last, l-1+last
	}
	if i <= k {
		copy(out[i+j:], own[i:k+1])
	} else {
		copy(out[i+j:], from[j:l+1])
	}
	return out
}

// Append adds a run to maximal runs and keeps them maximal. The caller has
// ruled out overflow.
func Append(runs []Run, run Run) []Run {
	if run.Length == 0 {
		return runs
	}
	if last := len(runs) - 1; last >= 0 && runs[last].Symbol == run.Symbol {
		runs[last].Length += run.Length
		return runs
	}
	return append(runs, run)
}

// AppendAll is Append for each of some runs.
func AppendAll(runs, more []Run) []Run {
	for _, run := range more {
		runs = Append(runs, run)
	}
	return runs
}

// CountMaximal checks the length of some runs, and returns how many maximal ones they make.
func CountMaximal(runs []Run) (n int, err error) {
	var length, symbol uint64
	for i, run := range runs {
		if run.Length > MaxLength-length {
			return 0, fmt.Errorf("run %d: %w", i, ErrOverflow)
		}
		if run.Length > 0 && (n == 0 || run.Symbol != symbol) {
			n, symbol = n+1, run.Symbol
		}
		length += run.Length
	}
	return n, nil
}

// Bytes is the memory that a slice holds on to.
func Bytes[T any](s []T) int {
	var element T
	return cap(s) * int(unsafe.Sizeof(element))
}

// Trim returns s without the spare capacity that appending left behind.
func Trim[T any](s []T) []T {
	if cap(s)-len(s) <= len(s)/64 {
		return s
	}
	return append(make([]T, 0, len(s)), s...)
}

// Doubled makes room for more elements. It doubles, where append would copy a large array many more times.
func Doubled[T any](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	return append(make([]T, 0, max(len(s)+more, 2*len(s))), s...)
}

// Sum is a plus b, or Unbounded if that would overflow.
func Sum(a, b uint64) uint64 { return a + min(b, Unbounded-a) }

// Bit is 1 for true and 0 for false. It compiles without a branch.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// idleBytes is the most that an empty buffer may keep.
const idleBytes = 1 << 10

// Emptied returns a buffer with nothing in it, and lets a large one go.
func Emptied[T any](s []T) []T {
	if Bytes(s) > idleBytes {
		return nil
	}
	return s[:0]
}

// Oversized reports whether a buffer is large, and much larger than the part that is in use.
func Oversized[T any](used, buffer []T) bool {
	return Bytes(buffer) > idleBytes && cap(buffer) > 4*len(used)
}
