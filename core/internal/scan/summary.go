package scan

import (
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/summary"
)

// The methods here take the place of Read where matches need not be copied out.

// Scan hands all decided matches to visit. Small batches are gathered in buffer, and large ones passed without a
// copy.
func (s *Scanner) Scan(buffer []rle.Match, visit func([]rle.Match) error, meter *pace.Meter) error {
	for n, more := 0, true; more; {
		var inPlace []rle.Match
		var err error
		if s.kind == matcher.Overlapping && s.seenLength == 0 && len(s.batch)-s.batchAt > len(buffer)/4 && !s.reporter.hasUnlisted() {
			inPlace, s.batchAt, s.last = s.batch[s.batchAt:], len(s.batch), s.batch[len(s.batch)-1]
		} else if n += s.ReadFound(buffer[n:]); n == len(buffer) {
			err = meter.Spend(n)
		} else if more, err = s.advance(meter); more {
			continue
		}
		for _, matches := range [][]rle.Match{buffer[:n], inPlace} {
			if len(matches) > 0 {
				if err := visit(matches); err != nil {
					return err
				}
			}
		}
		if err != nil {
			return err
		}
		n = 0
	}
	return nil
}

// EachSeries hands over all decided matches of a kind that selects. The slices are valid until visit returns.
func (s *Scanner) EachSeries(visit func([]Series) error, meter *pace.Meter) error {
	for {
		if series := s.takeDecidedSeries(); len(series) > 0 {
			if err := visit(series); err != nil {
				return err
			}
		}
		if more, err := s.advance(meter); !more {
			return err
		}
	}
}

func (s *Scanner) takeDecidedSeries() []Series {
	c := &s.chain
	series := c.series[c.head:c.decided]
	c.head = c.decided
	if len(series) > 0 {
		last := series[len(series)-1]
		s.last = rle.Match{Pattern: last.Pattern, Start: last.End() - last.Length, End: last.End()}
	}
	return series
}

// DropCountable drops those of the next matches that can be counted without listing them, and returns how many.
func (s *Scanner) DropCountable() (passed uint64) {
	if s.kind == matcher.Overlapping {
		return s.reporter.dropOverlapping()
	}
	for _, series := range s.takeDecidedSeries() {
		passed += series.Count
	}
	return passed
}

// skip drops all decided matches, given the position at which the input ends.
func (s *Scanner) skip(end uint64, meter *pace.Meter) error {
	if s.kind != matcher.Overlapping {
		return s.EachSeries(func([]Series) error { return nil }, meter)
	}
	// Only the matches that end with the input are read, since some of those may have to wait.
	if s.last.End < end {
		s.last = rle.Match{Start: end - 1, End: end - 1}
		s.reporter.applyKind()
	}
	var dropped [64]rle.Match
	return matcher.ReadAll(s, dropped[:], func([]rle.Match) error { return nil }, meter)
}

// MostDecided is an upper bound on the matches that could be handed over after so many more runs, which end at a
// position.
func (s *Scanner) MostDecided(runs int, end uint64) float64 {
	perRun := 1
	if s.kind == matcher.Overlapping {
		perRun = s.program.patterns
	}
	found := len(s.batch) - s.batchAt + len(s.chain.series) - s.chain.head
	return float64(found) + float64(runs+s.window.N-s.next)*float64(perRun) + s.reporter.mostUnlisted(end-s.last.End+1)
}

// Count adds the matches of a final input to counts.
func (s *Scanner) Count(counts []uint64, meter *pace.Meter) error {
	if s.kind == matcher.Overlapping {
		return s.reporter.countOverlapping(counts, meter)
	}
	return s.EachSeries(func(decided []Series) error {
		for _, series := range decided {
			counts[series.Pattern] += series.Count
		}
		return nil
	}, meter)
}

// Summarize adds the matches of a final input to the table's row for a text.
func (s *Scanner) Summarize(table *summary.Table, text int, meter *pace.Meter) error {
	switch {
	case table.Statistic == summary.Count:
		return s.Count(table.Row(text), meter)
	case s.kind == matcher.Overlapping:
		return s.reporter.summarizeOverlapping(table, text, meter)
	}
	return s.EachSeries(func(decided []Series) error {
		for _, series := range decided {
			table.AddRepeats(text, rle.Match{Pattern: series.Pattern, Start: series.Start, End: series.End()}, series.Length)
		}
		return nil
	}, meter)
}

// Any reports whether a final input has a match. It reads no further than the block that has one.
func (s *Scanner) Any(meter *pace.Meter) (bool, error) {
	s.kind = matcher.Overlapping // selecting would wait to see which match wins
	for {
		if more, err := s.advance(meter); !more {
			return false, err
		}
		if s.batchAt < len(s.batch) || s.reporter.hasUnlisted() {
			return true, nil
		}
	}
}

// eachBatch passes each batch to visit. The kind must be Overlapping, and the input final. Matches of one-run
// literals are not in the batches.
func (s *Scanner) eachBatch(meter *pace.Meter, visit func([]rle.Match)) error {
	for {
		if more, err := s.advance(meter); !more {
			return err
		}
		visit(s.batch[s.batchAt:])
		s.batchAt = len(s.batch)
	}
}
