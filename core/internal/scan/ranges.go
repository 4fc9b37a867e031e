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
	// Both are by rank: most runs first, then by index. A pattern that repeats an earlier one can never be
	// selected. With a kind that selects, such patterns come last in all, and are left out of patterns.
	all, patterns bounded.Patterns
	indexOf       []uint32           // by rank
	prefixes      *envelope.Prefixes // for the leftmost kinds
	tiers         []tier             // if the lister may list only each run's first hit
	newLister     func() rangeLister
	size          int // the bytes of the sieve, or of the grids and trees
}

// tier is the patterns that have one number of runs, whose ranks are consecutive.
type tier struct {
	runs      int
	firstRank uint32
}

// rangeLister lists the hits that end in a block. It is a sieve, or package envelope's grids and trees. For
// a kind that selects it leaves out most: see range_selection.go.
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

func (e *rangeEngine) useSieve(selects bool, meter *pace.Meter) {
	s := sieve.New(&e.patterns, radix.Identity(e.patterns.Len()), text.Packing{}, meter)
	if selects {
		s.ListOnlyFirsts(&e.patterns)
	}
	e.newLister, e.size = func() rangeLister { return s }, e.size+s.Bytes()
}

func (e *rangeEngine) useEnvelopes(options envelope.Options, meter *pace.Meter) {
	engine := envelope.New(&e.patterns, options, meter)
	e.newLister, e.size = func() rangeLister { return engine.NewLister() }, e.size+engine.Bytes()
	for rank := 0; options.FirstWillDo && rank < e.patterns.Len(); rank++ {
		if runs := len(e.patterns.At(uint32(rank))); rank == 0 || runs < e.tiers[len(e.tiers)-1].runs {
			e.tiers = append(e.tiers, tier{runs, uint32(rank)})
		}
	}
}

func (e *rangeEngine) longest() int { return len(e.patterns.At(0)) }

func (e *rangeEngine) newFinder(s *Scanner) finder {
	f := &rangeFinder{Scanner: s, rangeEngine: e, lister: e.newLister()}
	if len(e.tiers) > 1 {
		s.runnersUp = f
	}
	return f
}

func (e *rangeEngine) indexes() iter.Seq2[uint32, uint32] { return ranksOf(e.indexOf) }

func (e *rangeEngine) pattern(rank uint32, buffer *Pattern) Pattern {
	buffer.Range = e.all.AppendRuns(buffer.Range[:0], rank)
	return Pattern{Range: buffer.Range}
}

func (e *rangeEngine) bytes() int {
	return e.all.Bytes() + rle.Bytes(e.indexOf) + rle.Bytes(e.tiers) + e.size
}

type rangeFinder struct {
	*Scanner
	*rangeEngine
	rangeState
	lister rangeLister
}

func (*rangeFinder) trim() {}

func (f *rangeFinder) reset() {
	f.rangeState = rangeState{}
	f.lister.Reset()
}

func (f *rangeFinder) copyFrom(other finder) {
	f.rangeState = other.(*rangeFinder).rangeState
	f.lister.Reset()
}

// find leaves out an open run: a range pattern matches whole runs, and that one's length is not known yet.
func (f *rangeFinder) find(from, to int, open bool) int {
	closed := to - rle.Bit(open)
	f.rangeHits, f.hidingHits = f.rangeHits[:0], nil
	if closed == from {
		return to
	}
	var reached, work int
	f.rangeHits, reached, work = f.lister.Scan(f.rangeHits, &f.window, from, closed, f.program.tuning.MaxHits)
	f.work += work
	if f.hidesHits() {
		f.hidingHits = f.rangeHits
	}
	if reached < closed {
		return reached
	}
	return to
}

func (f *rangeFinder) report(_, to int) {
	if hits := rle.HitsBefore(f.rangeHits, to); len(hits) > 0 {
		matches := f.matchBuffer(len(hits))
		for i, hit := range hits {
			matches[i] = f.match(hit)
		}
		f.addMatches(matches)
	}
}

func (f *rangeFinder) match(hit rle.Hit) rle.Match {
	run, rank, ends := int(hit>>32), uint32(hit), f.window.Ends
	return rle.Match{Pattern: int(f.indexOf[rank]), Start: ends[run-len(f.patterns.At(rank))], End: ends[run]}
}
