package wire

import "github.com/rlematch/rlematch/core/internal/rle"

// Runs appends a count, and a symbol and a length for each.
func (w *Writer) Runs(runs []rle.Run) {
	w.Number(uint64(len(runs)))
	for _, run := range runs {
		w.Number(run.Symbol)
		w.Number(run.Length)
	}
}

// Runs appends the runs that it reads.
func (r *Reader) Runs(runs []rle.Run) []rle.Run {
	for range r.Count(2) {
		runs = append(runs, rle.Run{Symbol: r.Number(), Length: r.Number()})
	}
	return runs
}

// Match appends a pattern, a start and a length.
func (w *Writer) Match(m rle.Match) {
	w.Number(uint64(m.Pattern))
	w.Number(m.Start)
	w.Number(m.End - m.Start)
}

// Match reads a match of one of so many patterns, or zeros.
func (r *Reader) Match(patterns int) rle.Match {
	m := rle.Match{Pattern: int(r.UpTo(uint64(max(patterns-1, 0)), "a match's pattern")), Start: r.UpTo(rle.MaxLength, "a match's start")}
	m.End = m.Start + r.UpTo(rle.MaxLength-m.Start, "a match's length")
	return m
}

// Matches appends a count and that many matches.
func (w *Writer) Matches(matches []rle.Match) {
	w.Number(uint64(len(matches)))
	for _, m := range matches {
		w.Match(m)
	}
}

// Matches reads a list of matches, and checks each pair of neighbours with mayFollow.
func (r *Reader) Matches(patterns int, mayFollow func(earlier, later rle.Match) bool) []rle.Match {
	matches := make([]rle.Match, r.Count(3))
	for i := range matches {
		matches[i] = r.Match(patterns)
		if matches[i].End == matches[i].Start || patterns == 0 {
			r.Fail("a match is impossible")
		} else if i > 0 && !mayFollow(matches[i-1], matches[i]) {
			r.Fail("the matches are out of order")
		}
	}
	return matches
}
