package scan

import (
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Source is a list of valid patterns, grouped by the engine that they need. It only ever appends, so a copy stays
// as it was.
type Source struct {
	literalRuns    []rle.Run
	literalOffsets []uint32
	literalIndexes []uint32

	singles       []rle.Run
	singleIndexes []uint32

	ranges       bounded.Builder
	rangeIndexes []uint32
}

// Len is the number of patterns.
func (s *Source) Len() int { return len(s.literalIndexes) + len(s.singles) + len(s.rangeIndexes) }

// Runs is the number of runs in all patterns.
func (s *Source) Runs() int { return len(s.literalRuns) + len(s.singles) + len(s.ranges.Letters) }

// RangeRuns is the number of runs in range patterns.
func (s *Source) RangeRuns() int { return len(s.ranges.Letters) }

// Reserve makes room for so many more runs of literals. It is rle.Doubled, but can be cancelled while it copies.
func (s *Source) Reserve(more int, meter *pace.Meter) error {
	old := s.literalRuns
	if len(old)+more <= cap(old) {
		return nil
	}
	grown := make([]rle.Run, 0, max(len(old)+more, 2*len(old)))
	for chunk := range slices.Chunk(old, 1<<15) {
		if err := meter.Spend(len(chunk)); err != nil {
			return err
		}
		grown = append(grown, chunk...)
	}
	s.literalRuns = grown
	return nil
}

// Room is an empty slice of the reserved space, for the caller to append a literal's runs to.
func (s *Source) Room() []rle.Run { return s.literalRuns[len(s.literalRuns):] }

// AddLiteral adds a pattern of maximal runs, which lie at the start of Room.
func (s *Source) AddLiteral(runs []rle.Run) {
	index := uint32(s.Len())
	if len(runs) == 1 {
		s.singles, s.singleIndexes = append(s.singles, runs[0]), append(s.singleIndexes, index)
		return
	}
	if s.literalOffsets == nil {
		s.literalOffsets = []uint32{0}
	}
	s.literalRuns = s.literalRuns[:len(s.literalRuns)+len(runs)]
	s.literalOffsets = append(s.literalOffsets, uint32(len(s.literalRuns)))
	s.literalIndexes = append(s.literalIndexes, index)
}

// AddRange adds a range pattern.
func (s *Source) AddRange(runs []rle.RangeRun) {
	s.rangeIndexes = append(s.rangeIndexes, uint32(s.Len()))
	s.ranges.Add(runs)
}

// firstRuns yields the index and the first run of each literal of several runs.
func (s *Source) firstRuns(yield func(uint32, rle.Run) bool) {
	for i, index := range s.literalIndexes {
		if !yield(index, s.literalRuns[s.literalOffsets[i]]) {
			return
		}
	}
}

// Pattern is a literal or a range pattern; the other field is nil.
type Pattern struct {
	Literal []rle.Run
	Range   []rle.RangeRun
}

// CheckRange returns an error if a range pattern can never match. index is for the message.
func CheckRange(index int, runs []rle.RangeRun) error {
	if len(runs) == 0 {
		return EmptyPattern(index)
	}
	var least uint64
	for i, run := range runs {
		var why string
		switch {
		case run.Min == 0:
			why = "the minimum is 0, and no run is that short"
		case run.Min > run.Max:
			why = fmt.Sprintf("the minimum %d is above the maximum %d", run.Min, run.Max)
		case i > 0 && !run.Any && !runs[i-1].Any && run.Symbol == runs[i-1].Symbol:
			why = "it has the symbol of the run before, and whole runs never do"
		case run.Min > rle.MaxLength-least:
			return InPattern(index, fmt.Errorf("run %d: %w", i, rle.ErrOverflow))
		default:
			least += run.Min
			continue
		}
		return rle.InPattern(index, fmt.Errorf("%w: pattern %d, run %d: %s", rle.ErrInvalidPattern, index, i, why))
	}
	return nil
}

// InPattern says which pattern an error is about.
func InPattern(index int, err error) error {
	return rle.InPattern(index, fmt.Errorf("pattern %d: %w", index, err))
}

// EmptyPattern is the error for a pattern without runs.
func EmptyPattern(index int) error {
	return rle.InPattern(index, fmt.Errorf("%w: pattern %d is empty", rle.ErrInvalidPattern, index))
}
