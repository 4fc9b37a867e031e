package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
	"github.com/rlematch/rlematch/core/internal/text"
)

// rangeEngine has the range patterns.
type rangeEngine struct {
	patterns  bounded.Patterns // by rank: most runs first, then by index
	indexOf   []uint32
	newFinder func() rangeFinder
	size      int // of what the finders share
}

// rangeFinder lists the patterns that end in a block, by rank.
type rangeFinder interface {
	Reset()
	Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int)
}

func newRangeEngine(source *Source, tuning *Tuning, meter *pace.Meter) *rangeEngine {
	ranked := radix.Identity(source.ranges.Len())
	sorter := radix.Sorter{Meter: meter}
	sorter.By(ranked, func(i uint32) uint64 { return ^uint64(len(source.ranges.At(i))) })
	e := &rangeEngine{patterns: source.ranges.Reordered(ranked), indexOf: ranked}
	for rank, i := range ranked {
		e.indexOf[rank] = source.rangeIndexes[i]
	}
	if !tuning.EnvelopesOnly && sieve.Takes(&e.patterns) {
		small := sieve.New(&e.patterns, radix.Identity(len(ranked)), meter)
		e.newFinder, e.size = func() rangeFinder { return small }, small.Bytes()
	} else {
		large := envelope.New(&e.patterns, meter)
		e.newFinder, e.size = func() rangeFinder { return large.NewSearch() }, large.Bytes()
	}
	meter.Done += uint64(len(e.patterns.Letters))
	return e
}

func (e *rangeEngine) longest() int { return len(e.patterns.At(0)) }

func (e *rangeEngine) newSearch(s *Scanner) search {
	return &rangeSearch{Scanner: s, rangeEngine: e, finder: e.newFinder()}
}

func (e *rangeEngine) indexes() iter.Seq2[uint32, uint32] { return placesOf(e.indexOf) }

func (e *rangeEngine) pattern(rank uint32, buffer *Pattern) Pattern {
	buffer.Range = e.patterns.AppendRuns(buffer.Range[:0], rank)
	return Pattern{Range: buffer.Range}
}

func (e *rangeEngine) bytes() int { return e.patterns.Bytes() + rle.Bytes(e.indexOf) + e.size }

type rangeSearch struct {
	*Scanner
	*rangeEngine
	finder rangeFinder
	hits   []rle.Hit
}

func (s *rangeSearch) reset()          { s.finder.Reset() }
func (s *rangeSearch) copyFrom(search) { s.finder.Reset() }

func (s *rangeSearch) find(from, to int, _ bool) int {
	var work int
	s.hits, to, work = s.finder.Scan(s.hits, &s.window, from, to, s.program.tuning.MaxHits)
	s.work += work
	return to
}

// report makes barriers of the matches in an open run.
func (s *rangeSearch) report(_, to int, open bool) {
	if hits := hitsBefore(s.hits, to); open {
		s.barriers = s.appendMatches(s.barriers, hits)
	} else if len(hits) > 0 {
		s.add(s.appendMatches(s.room(), hits))
	}
}

func (s *rangeSearch) appendMatches(matches []rle.Match, hits []rle.Hit) []rle.Match {
	ends := s.window.Ends
	for _, hit := range hits {
		run, rank := int(hit>>32), uint32(hit)
		matches = append(matches, rle.Match{Pattern: int(s.indexOf[rank]), Start: ends[run-len(s.patterns.At(rank))], End: ends[run]})
	}
	return matches
}

func (s *rangeSearch) findThreat(first *threat, meter *pace.Meter) {
	p, c, w, open := &s.patterns, &s.chain, &s.window, s.window.N-1
	for run := max(open-s.longest()+1, 0); run <= open && w.Start(run) < min(first.start, c.end()); run++ {
		start, closed := w.Start(run), open-run
		if _, _, ok := c.place(-1, start, rle.Unbounded); !ok || w.Lengths[run] == 0 {
			continue
		}
		for rank := uint32(0); int(rank) < p.Len() && len(p.At(rank)) > closed; rank++ {
			meter.Step(1 + closed)
			letters := p.At(rank)
			last := p.Bounds[letters[closed]]
			last.Min = 1 // the open run can still reach the minimum
			if !last.Accepts(w.Symbols[open], w.Lengths[open]) || p.Agreeing(letters[:closed], w, run) < closed {
				continue
			}
			if next := letters[closed+1:]; len(next) > 0 && !p.Bounds[next[0]].Any && p.Bounds[next[0]].Symbol == w.Symbols[open] {
				continue // that would be the open run going on
			}
			length := uint64(rle.Unbounded)
			if len(letters) == closed+1 && w.Lengths[open] == last.Max {
				length = w.End() - start
			}
			t := threat{start, w.Start(open) + min(last.Max, rle.MaxLength)}
			if s.consider(first, t, int(s.indexOf[rank]), length); first.start == start {
				return
			}
		}
	}
}
