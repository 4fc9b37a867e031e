package core

import (
	"context"
	"fmt"

	"github.com/rlematch/rlematch/core/internal/parallel"
	"github.com/rlematch/rlematch/core/internal/search"
	"github.com/rlematch/rlematch/core/internal/summary"
)

// ScanMany searches many texts that lie end to end in t: text i is the elements
// from offsets[i] up to offsets[i+1]. No match crosses from one to the next,
// and positions start at 0 in each. It is [Dictionary.Scan] with the index of
// the text; visit is not called for a text without matches.
func (d *Dictionary) ScanMany(ctx context.Context, t Text, offsets []int, visit func(text int, batch []Match) error, options ...SearchOption) error {
	return d.search(ctx, &t, options, func(w *search.Worker) error { return parallel.ScanMany(w, offsets, visit) })
}

// FindMany is [Dictionary.ScanMany] with one slice of matches for each text.
// [WithMaxMatches] limits their sum.
func (d *Dictionary) FindMany(ctx context.Context, t Text, offsets []int, options ...SearchOption) ([][]Match, error) {
	firsts := make([]int, len(offsets))
	all, err := d.FindManyFlat(ctx, t, offsets, firsts, options...)
	if err != nil {
		return nil, err
	}
	results := make([][]Match, max(len(offsets)-1, 0))
	for i := range results {
		results[i] = all[firsts[i]:firsts[i+1]:firsts[i+1]]
	}
	return results, nil
}

// FindManyFlat is [Dictionary.FindMany] with all matches in one slice. It fills
// matchOffsets, which is as long as offsets: text i has the matches from
// matchOffsets[i] up to matchOffsets[i+1]. After an error they are all 0.
func (d *Dictionary) FindManyFlat(ctx context.Context, t Text, offsets, matchOffsets []int, options ...SearchOption) ([]Match, error) {
	clear(matchOffsets)
	if len(matchOffsets) != len(offsets) {
		return nil, fmt.Errorf("%w: room for %d offsets of matches, and there are %d of texts", ErrInvalidArgument, len(matchOffsets), len(offsets))
	}
	var matches []Match
	err := d.search(ctx, &t, options, func(w *search.Worker) error {
		err := parallel.GatherMany(w, offsets, matchOffsets[min(len(offsets), 1):])
		matches = w.Gathered.Matches
		return err
	})
	if err != nil {
		clear(matchOffsets)
		return nil, err
	}
	for i := 1; i < len(matchOffsets); i++ {
		matchOffsets[i] += matchOffsets[i-1]
	}
	return matches, nil
}

// CountMany is [Dictionary.Count] for texts that lie end to end, as in
// [Dictionary.ScanMany]. It sets counts[i*d.Len()+p] to the number of matches of
// pattern p in text i. After an error the counts mean nothing.
func (d *Dictionary) CountMany(ctx context.Context, t Text, offsets []int, counts []uint64, options ...SearchOption) error {
	return d.summarize(ctx, &t, offsets, summary.Count, counts, options)
}

func (d *Dictionary) summarize(ctx context.Context, t *Text, offsets []int, s summary.Statistic, cells []uint64, options []SearchOption) error {
	texts, patterns := max(len(offsets)-1, 0), d.Len()
	if patterns > 0 && len(cells)/patterns < texts {
		return fmt.Errorf("%w: room for %d counts, and there are %d texts and %d patterns", ErrInvalidArgument, len(cells), texts, patterns)
	}
	table := summary.Table{Statistic: s, Patterns: patterns, Cells: cells}
	return d.search(ctx, t, options, func(w *search.Worker) error { return parallel.SummarizeMany(w, offsets, table) })
}
