package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
	"github.com/rlematch/rlematch/core/internal/text"
)

// rangeEngine has the range patterns.
type rangeEngine struct {
	// By rank: most runs first, then by index. Repeats that can never be selected come last, and only in all.
	all, patterns bounded.Patterns
	indexOf       []uint32
	prefixes      *envelope.Prefixes // for the leftmost kinds
	newLister     func() rangeLister
	size          int // of what the listers share
}

// rangeLister lists the patterns that end in a block, by rank.
type rangeLister interface {
	Reset()
	Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int)
}

func newRangeEngine(source *Source, kind matcher.Kind, meter *pace.Meter) *rangeEngine {
	ranked := radix.Identity(source.ranges.Len())
	sorter := radix.Sorter{Meter: meter}
	repeats, winners := make([]bool, len(ranked)), 0
	if kind != matcher.Overlapping {
		repeats = source.ranges.Repeats(meter)
	}
	sorter.By(ranked, func(i uint32) uint64 {
		winners += rle.Bit(!repeats[i])
		return uint64(rle.Bit(repeats[i]))<<32 | uint64(^uint32(len(source.ranges.At(i))))
	})
	e := &rangeEngine{all: source.ranges.Reordered(ranked), indexOf: ranked}
	e.patterns = e.all.First(winners)
	for rank, i := range ranked {
		e.indexOf[rank] = source.rangeIndexes[i]
	}
	if kind.Leftmost() {
		e.prefixes = envelope.NewPrefixes(&e.patterns, e.indexOf, meter)
		e.size = e.prefixes.Bytes()
	}
	meter.Done += uint64(len(e.all.Letters))
	return e
}

func (e *rangeEngine) useSieve(meter *pace.Meter) {
	s := sieve.New(&e.patterns, radix.Identity(e.patterns.Len()), text.Packing{}, meter)
	e.newLister, e.size = func() rangeLister { return s }, e.size+s.Bytes()
}

func (e *rangeEngine) useEnvelopes(meter *pace.Meter) {
	tree := envelope.New(&e.patterns, meter)
	e.newLister, e.size = func() rangeLister { return tree.NewSearch() }, e.size+tree.Bytes()
}

func (e *rangeEngine) longest() int { return len(e.patterns.At(0)) }

func (e *rangeEngine) newFinder(s *Scanner) finder {
	return &rangeFinder{Scanner: s, rangeEngine: e, lister: e.newLister()}
}

func (e *rangeEngine) indexes() iter.Seq2[uint32, uint32] { return placesOf(e.indexOf) }

func (e *rangeEngine) pattern(rank uint32, buffer *Pattern) Pattern {
	buffer.Range = e.all.AppendRuns(buffer.Range[:0], rank)
	return Pattern{Range: buffer.Range}
}

func (e *rangeEngine) bytes() int { return e.all.Bytes() + rle.Bytes(e.indexOf) + e.size }

type rangeFinder struct {
	*Scanner
	*rangeEngine
	rangeState
	lister rangeLister
}

func (*rangeFinder) trim() {}

func (s *rangeFinder) reset() {
	s.rangeState = rangeState{}
	s.lister.Reset()
}

func (s *rangeFinder) copyFrom(other finder) {
	s.rangeState = other.(*rangeFinder).rangeState
	s.lister.Reset()
}

// find leaves an open run alone, since no range can end in it.
func (s *rangeFinder) find(from, to int, open bool) int {
	closed := to - rle.Bit(open)
	if s.rangeHits = s.rangeHits[:0]; closed == from {
		return to
	}
	var reached, work int
	s.rangeHits, reached, work = s.lister.Scan(s.rangeHits, &s.window, from, closed, s.program.tuning.MaxHits)
	if s.work += work; reached < closed {
		return reached
	}
	return to
}

func (s *rangeFinder) report(_, to int) {
	if hits := rle.HitsBefore(s.rangeHits, to); len(hits) > 0 {
		matches := s.room(len(hits))
		for i, hit := range hits {
			matches[i] = s.match(hit)
		}
		s.add(matches)
	}
}

func (s *rangeFinder) match(hit rle.Hit) rle.Match {
	run, rank, ends := int(hit>>32), uint32(hit), s.window.Ends
	return rle.Match{Pattern: int(s.indexOf[rank]), Start: ends[run-len(s.patterns.At(rank))], End: ends[run]}
}
