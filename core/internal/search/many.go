package search

import (
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/summary"
	"github.com/rlematch/rlematch/core/internal/text"
)

// The methods here search the texts [from, to) out of many. Text i is the elements from offsets[i] up to offsets[i+1].

// ScanTexts hands the matches of each text to visit.
func (w *Worker) ScanTexts(offsets []int, from, to int, visit func(text int, batch []rle.Match) error) error {
	return w.eachText(offsets, from, to, func(g matcher.Grouper, first int) (int, error) {
		return g.ScanGroup(offsets[first:to+1], func(text int, batch []rle.Match) error { return visit(first+text, batch) }, &w.Meter)
	}, func(text int) error {
		return w.Scan(func(batch []rle.Match) error { return visit(text, batch) })
	})
}

// SummarizeTexts sets the table's row for each text.
func (w *Worker) SummarizeTexts(offsets []int, from, to int, table summary.Table) error {
	return w.eachText(offsets, from, to, func(g matcher.Grouper, first int) (int, error) {
		return g.SummarizeGroup(offsets[first:to+1], &table, first, &w.Meter)
	}, func(text int) error {
		table.Begin(text, text+1)
		if err := w.Meter.Spend(table.Patterns / 8); err != nil {
			return err
		}
		return w.Search.Summarize(&table, text, &w.Meter)
	})
}

// eachText offers the texts to group, if that is not nil and the search takes groups. It
// starts the search on each text that is left over, and calls alone.
func (w *Worker) eachText(offsets []int, from, to int, group func(g matcher.Grouper, first int) (int, error), alone func(text int) error) error {
	grouper, _ := w.Search.(matcher.Grouper)
	for i := from; i < to; {
		if grouper != nil && group != nil {
			n, err := group(grouper, i)
			if err != nil {
				return err
			}
			i += n
			if n > 0 {
				continue
			}
		}
		w.Search.Start(offsets[i], offsets[i+1])
		if err := alone(i); err != nil {
			return text.PrefixFault(err, "text", i)
		}
		if err := w.Meter.Spend(8); err != nil {
			return err
		}
		i++
	}
	return nil
}
