package core

import (
	"context"
	"sort"
)

// ScanMany searches many texts that lie end to end in t: text i is the elements
// from offsets[i] up to offsets[i+1]. No match crosses from one to the next,
// and positions start at 0 in each. It is [Dictionary.Scan] with the index of
// the text; visit is not called for a text without matches.
func (d *Dictionary) ScanMany(ctx context.Context, t Text, offsets []int, visit func(text int, batch []Match) error, options ...SearchOption) error {
	return d.run(ctx, &t, options, func(w *worker) error { return d.scanMany(w, &t, offsets, visit) })
}

// FindMany is [Dictionary.ScanMany] with one slice of matches for each text.
// [WithMaxMatches] limits their sum.
func (d *Dictionary) FindMany(ctx context.Context, t Text, offsets []int, options ...SearchOption) ([][]Match, error) {
	var all []Match
	counts := make([]int, max(len(offsets)-1, 0))
	err := d.run(ctx, &t, options, func(w *worker) error {
		return d.scanMany(w, &t, offsets, func(text int, batch []Match) (err error) {
			all, err = gather(all, batch, w.maxMatches)
			counts[text] += len(batch)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	results := make([][]Match, len(counts))
	for i, n := range counts {
		results[i], all = all[:n:n], all[n:]
	}
	return results, nil
}

func (d *Dictionary) scanMany(w *worker, t *Text, offsets []int, visit func(int, []Match) error) error {
	if err := t.checkOffsets(offsets); err != nil {
		return err
	}
	texts := len(offsets) - 1
	if texts <= 0 {
		return nil
	}
	size := pieceSize(t, w.threads)
	if w.threads == 1 || t.Len() <= size {
		return d.scanEach(w, t, offsets, 0, texts, visit)
	}

	type found struct {
		text  int
		match Match
	}
	firstText := func(piece int) int { return sort.SearchInts(offsets[:texts], piece*size) }
	return inOrder(d, w, t.Len()/size+1, size, func(helper *worker, piece int, emit func([]found) error) error {
		var labelled []found
		return d.scanEach(helper, t, offsets, firstText(piece), firstText(piece+1), func(text int, batch []Match) error {
			labelled = labelled[:0]
			for _, m := range batch {
				labelled = append(labelled, found{text, m})
			}
			return emit(labelled)
		})
	}, func(results []found) error {
		for len(results) > 0 {
			n, text := 0, results[0].text
			for ; n < min(len(results), len(w.batch)) && results[n].text == text; n++ {
				w.batch[n] = results[n].match
			}
			if err := visit(text, w.batch[:n]); err != nil {
				return err
			}
			results = results[n:]
		}
		return nil
	}, nil)
}

func (d *Dictionary) scanEach(w *worker, t *Text, offsets []int, from, to int, visit func(int, []Match) error) error {
	for i := from; i < to; i++ {
		w.start(d.program.Kind, t, offsets[i], offsets[i+1])
		w.Input.Origin = offsets[i]
		if err := w.batches(func(batch []Match) error { return visit(i, batch) }); err != nil {
			return placeFault(err, "text", i)
		}
		if err := w.meter.Spend(8); err != nil {
			return err
		}
	}
	return nil
}
