package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
)

// Source is a list of valid patterns, filed by the engine that they need.
type Source struct {
	literalRuns    []rle.Run
	literalOffsets []uint32
	literalIndexes []uint32

	singles       []rle.Run
	singleIndexes []uint32

	ranges       sieve.Patterns
	rangeIndexes []uint32
}

// Len is the number of patterns.
func (s *Source) Len() int { return len(s.literalIndexes) + len(s.singles) + len(s.rangeIndexes) }

// Runs is the number of runs in all patterns.
func (s *Source) Runs() int { return len(s.literalRuns) + len(s.singles) + len(s.ranges.Runs) }

// RangeRuns is the number of runs in range patterns.
func (s *Source) RangeRuns() int { return len(s.ranges.Runs) }

// AddLiteral adds a pattern that has so many maximal runs.
func (s *Source) AddLiteral(runs []rle.Run, maximalRuns int) {
	index := uint32(s.Len())
	into := &s.literalRuns
	if maximalRuns == 1 {
		into, s.singleIndexes = &s.singles, append(s.singleIndexes, index)
	}
	all := grow(*into, maximalRuns)
	added := all[len(all):]
	for _, run := range runs {
		added = rle.Append(added, run)
	}
	*into = all[:len(all)+maximalRuns]
	if maximalRuns > 1 {
		if s.literalOffsets == nil {
			s.literalOffsets = []uint32{0}
		}
		s.literalOffsets = append(s.literalOffsets, uint32(len(s.literalRuns)))
		s.literalIndexes = append(s.literalIndexes, index)
	}
}

// grow doubles, where append would copy a large array many more times.
func grow(runs []rle.Run, more int) []rle.Run {
	if len(runs)+more <= cap(runs) {
		return runs
	}
	return append(make([]rle.Run, 0, max(len(runs)+more, 2*len(runs))), runs...)
}

// AddRange adds a range pattern.
func (s *Source) AddRange(runs []rle.RangeRun) {
	s.rangeIndexes = append(s.rangeIndexes, uint32(s.Len()))
	s.ranges.Add(runs)
	added := s.ranges.Runs[len(s.ranges.Runs)-len(runs):]
	for i := range added {
		if added[i].Any {
			added[i].Symbol = 0
		}
		if added[i].Max >= rle.MaxLength {
			added[i].Max = rle.Unbounded
		}
	}
}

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

// All yields the program's patterns in the order in which they were added.
// Each is valid until the next.
func (p *Program) All() iter.Seq[Pattern] {
	const (
		isLiteral = iota
		isSingle
		isRange
	)
	type location struct{ sort, place, symbol uint32 }
	return func(yield func(Pattern) bool) {
		locations := make([]location, p.Patterns)
		if p.literals != nil {
			for rank, record := range p.literals.Records {
				locations[record.Index] = location{isLiteral, uint32(rank), 0}
			}
		}
		if s := p.singles; s != nil {
			for symbol := range len(s.First) - 1 {
				for place := s.First[symbol]; place < s.First[symbol+1]; place++ {
					locations[s.Indexes[place]] = location{isSingle, place, uint32(symbol)}
				}
			}
		}
		for rank, index := range p.rangeIndexes {
			locations[index] = location{isRange, uint32(rank), 0}
		}
		var runs []rle.Run
		for _, at := range locations {
			var pattern Pattern
			switch at.sort {
			case isLiteral:
				runs = p.literals.AppendRuns(runs[:0], at.place)
				pattern.Literal = runs
			case isSingle:
				runs = append(runs[:0], rle.Run{Symbol: p.singles.Symbols.List()[at.symbol], Length: p.singles.Lengths.Keys[at.place]})
				pattern.Literal = runs
			case isRange:
				pattern.Range = p.ranges.At(at.place)
			}
			if !yield(pattern) {
				return
			}
		}
	}
}
