package scan

import (
	"iter"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/single"
	"github.com/rlematch/rlematch/core/internal/summary"
)

// singleEngine has the literals of one run. Such a literal matches at every position of a run that is long enough.
// So the engine lists those runs, as single.LongRun, and computes matches when they are asked for.
type singleEngine struct {
	*single.Set
	winners *single.Winners // for the leftmost kinds
}

func newSingleEngine(source *Source, kind matcher.Kind, meter *pace.Meter) *singleEngine {
	e := &singleEngine{Set: single.New(source.singles, source.singleIndexes, meter)}
	if kind.Leftmost() {
		e.winners = e.NewWinners(kind == matcher.LeftmostLongest, source.firstRuns, meter)
	}
	meter.Done += uint64(len(source.singles))
	return e
}

func (e *singleEngine) newFinder(s *Scanner) finder {
	f := &singleFinder{batchReporter: batchReporter{s}, engine: e}
	s.reporter = f
	return f
}

func (e *singleEngine) indexes() iter.Seq2[uint32, uint32] { return ranksOf(e.Indexes) }

func (e *singleEngine) pattern(place uint32, buffer *Pattern) Pattern {
	next, _ := slices.BinarySearch(e.First, place+1)
	buffer.Literal = append(buffer.Literal[:0], rle.Run{Symbol: e.Symbols.List()[next-1], Length: e.Lengths.Keys[place]})
	return Pattern{Literal: buffer.Literal}
}

func (e *singleEngine) bytes() int {
	if e.winners != nil {
		return e.Bytes() + e.winners.Bytes()
	}
	return e.Bytes()
}

// singleFinder is also its scanner's reporter: it merges its own matches with those of the batch.
type singleFinder struct {
	batchReporter
	engine  *singleEngine
	runs    []single.LongRun // those of the latest batch
	nextRun int              // the first of those that the cursor or the selection has not come to
	cursor  single.Cursor
	tally   *single.Tally // made when first needed
}

func (*singleFinder) mayPrecede(rle.Match, uint64) bool { return false }
func (*singleFinder) find(_, to int, _ bool) int        { return to }

func (f *singleFinder) reset() { f.runs, f.nextRun, f.cursor = f.runs[:0], 0, single.Cursor{} }

func (f *singleFinder) copyFrom(other finder) {
	from := other.(*singleFinder)
	f.runs, f.nextRun, f.cursor = append(f.runs[:0], from.runs[from.nextRun:]...), 0, from.cursor
}

func (f *singleFinder) trim() {
	if f.nextRun == len(f.runs) {
		f.runs, f.nextRun = rle.Emptied(f.runs), 0
	}
}

func (f *singleFinder) report(from, to int) {
	f.reset()
	f.runs = f.engine.AppendLongRuns(f.runs, &f.window, from, to)
}

func (f *singleFinder) hasUnlisted() bool { return f.nextRun < len(f.runs) || f.cursor.Valid() }

func (f *singleFinder) mostUnlisted(symbols uint64) float64 {
	if f.kind != matcher.Overlapping {
		return float64(symbols)
	}
	return float64(symbols) * float64(len(f.engine.Indexes))
}

func (f *singleFinder) applyKind() {
	switch f.kind {
	case matcher.Overlapping:
		f.cursor.SkipPast(f.last)
	case matcher.Earliest:
		if !f.selectEarliest() {
			return
		}
	default:
		f.selectLeftmost()
	}
	f.batchReporter.applyKind()
}

// selectEarliest selects from the long runs and the batch together, up to the end of the last long run. It returns
// false if it stopped earlier, at a match that must wait.
func (f *singleFinder) selectEarliest() bool {
	for _, run := range f.runs {
		length, pattern := f.engine.Shortest(run.Symbol)
		for {
			start := max(f.chain.decidedEnd, run.Start)
			if start+length > run.End {
				break
			}
			m := rle.Match{Pattern: pattern, Start: start, End: start + length}
			if f.takeEarliest(m) {
				continue
			}
			if f.mustWait(m, f.chain.decidedEnd) {
				return false
			}
			f.chain.addDecided(Series{pattern, start, length, (run.End - start) / length})
		}
	}
	f.nextRun = len(f.runs)
	return true
}

// selectLeftmost fills each long run with its winning literals, back to back. Before that it offers the chain the
// batch's matches that start before the run and end no later.
func (f *singleFinder) selectLeftmost() {
	for _, run := range f.runs {
		f.offerBefore(rle.Match{Start: run.Start, End: run.End})
		// What is left of the run at least halves with each series.
		for start := max(f.chain.end(), run.Start); start < run.End; start = f.chain.end() {
			winner, length := f.engine.winners.Best(run.Symbol, run.End-start)
			if length == 0 {
				break
			}
			f.chain.series = append(f.chain.series, Series{int(winner.Index), start, length, (run.End - start) / length})
		}
	}
	f.nextRun = len(f.runs)
}

func (f *singleFinder) readOverlapping(out []rle.Match) int {
	for n := range out {
		for !f.cursor.Valid() {
			if f.nextRun == len(f.runs) {
				return n + f.batchReporter.readOverlapping(out[n:])
			}
			f.cursor = f.engine.NewCursor(f.runs[f.nextRun], f.last)
			f.nextRun++
		}
		m := f.cursor.Match()
		fromBatch := f.batchAt < len(f.batch) && rle.Precedes(f.batch[f.batchAt], m)
		if fromBatch {
			m = f.batch[f.batchAt]
		}
		if f.mustWait(m, 0) {
			return n
		}
		out[n] = m
		if fromBatch {
			f.batchAt++
		} else {
			f.cursor.Next()
		}
	}
	return len(out)
}

func (f *singleFinder) dropOverlapping() uint64 { return f.cursor.DropCountable() }

func (f *singleFinder) countOverlapping(counts []uint64, meter *pace.Meter) error {
	if f.tally == nil {
		f.tally = f.engine.NewTally()
	}
	defer f.tally.MoveTo(counts)
	return f.eachBatch(meter, func(batch []rle.Match) {
		countEach(counts, batch)
		for _, run := range f.runs {
			if run.End > f.last.End { // an earlier run is counted by the piece before
				f.tally.Add(run)
			}
		}
	})
}

func (f *singleFinder) summarizeOverlapping(table *summary.Table, text int, meter *pace.Meter) (err error) {
	defer pace.Catch(&err)
	e := f.engine
	return f.eachBatch(meter, func(batch []rle.Match) {
		table.Add(text, batch)
		for _, run := range f.runs {
			first, end := e.First[run.Symbol], e.Fitting(run.Symbol, run.End-run.Start)
			meter.Step(int(end - first))
			for place := first; place < end; place++ {
				table.AddRepeats(text, rle.Match{Pattern: int(e.Indexes[place]), Start: run.Start, End: run.End}, e.Lengths.Keys[place])
			}
		}
	})
}

// findPartialMatch looks among the selected matches in the open run, for one that a literal starting at the same
// position could still replace.
func (f *singleFinder) findPartialMatch(first *partialMatch, _ *pace.Meter) {
	e, c, w := f.engine, &f.chain, &f.window
	end, open := w.End(), w.N-1
	for i := len(c.series) - 1; i >= c.decided && c.series[i].Start >= w.Start(open); i-- {
		series := c.series[i]
		winner, _ := e.winners.Best(e.Symbols.Rank(w.Symbols[open]), series.Length)
		if atRisk := end - min(winner.RivalLength, end); series.End()-series.Length >= atRisk && max(series.Start, atRisk) < first.start {
			*first = partialMatch{start: max(series.Start, atRisk)}
		}
	}
}
