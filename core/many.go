package core

import (
	"context"
	"fmt"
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
		w.total = w.checkTotal
		return d.scanMany(w, &t, offsets, func(text int, batch []Match) (err error) {
			all, err = w.gather(all, batch)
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

// CountMany is [Dictionary.Count] for texts that lie end to end, as in
// [Dictionary.ScanMany]. It sets counts[i*d.Len()+p] to the number of matches of
// pattern p in text i. After an error the counts mean nothing.
func (d *Dictionary) CountMany(ctx context.Context, t Text, offsets []int, counts []uint64, options ...SearchOption) error {
	texts, patterns := max(len(offsets)-1, 0), d.Len()
	if patterns > 0 && len(counts)/patterns < texts {
		return fmt.Errorf("%w: room for %d counts, and there are %d texts and %d patterns", ErrInvalidArgument, len(counts), texts, patterns)
	}
	return d.run(ctx, &t, options, func(w *worker) error {
		return shareTexts(d, w, &t, offsets, func(w *worker, from, to int, _ func([]struct{}) error) error {
			count := w.counter(d)
			return d.eachText(w, offsets, from, to, func(i int) error {
				own := counts[i*patterns:][:patterns]
				clear(own)
				if err := w.meter.Spend(patterns / 8); err != nil {
					return err
				}
				return count(own)
			})
		}, nil)
	})
}

func (d *Dictionary) scanMany(lead *worker, t *Text, offsets []int, visit func(int, []Match) error) error {
	type found struct {
		text  int
		match Match
	}
	if plain := visit; d.announces(lead) {
		guard := d.announcing(lead, *t, offsets, func([]Match) error { return nil })
		visit = func(text int, batch []Match) error {
			if err := guard(batch); err != nil {
				return err
			}
			return plain(text, batch)
		}
	}
	return shareTexts(d, lead, t, offsets, func(w *worker, from, to int, emit func([]found) error) error {
		var labelled []found
		return d.eachText(w, offsets, from, to, func(text int) error {
			return w.batches(func(batch []Match) error {
				if w == lead {
					return visit(text, batch)
				}
				labelled = labelled[:0]
				for _, m := range batch {
					labelled = append(labelled, found{text, m})
				}
				return emit(labelled)
			})
		})
	}, func(results []found) error {
		for len(results) > 0 {
			n, text := 0, results[0].text
			for ; n < min(len(results), len(lead.batch)) && results[n].text == text; n++ {
				lead.batch[n] = results[n].match
			}
			if err := visit(text, lead.batch[:n]); err != nil {
				return err
			}
			results = results[n:]
		}
		return nil
	})
}

// shareTexts has produce search the texts [from, to), on as many threads as
// pay. If that is one, the lead itself gets them all, and no emit.
func shareTexts[T any](d *Dictionary, lead *worker, t *Text, offsets []int,
	produce func(w *worker, from, to int, emit func([]T) error) error, consume func([]T) error,
) error {
	if err := t.checkOffsets(offsets); err != nil {
		return err
	}
	texts, size := max(len(offsets)-1, 0), pieceSize(t, lead.threads)
	if lead.threads == 1 || t.Len() <= size {
		return produce(lead, 0, texts, nil)
	}
	firstText := func(piece int) int { return sort.SearchInts(offsets[:texts], piece*size) }
	return inOrder(d, lead, t.Len()/size+1, size, func(helper *worker, piece int, emit func([]T) error) error {
		helper.open(d, t)
		return produce(helper, firstText(piece), firstText(piece+1), emit)
	}, consume, nil)
}

// eachText sets the worker to each of the texts [from, to) in turn.
func (d *Dictionary) eachText(w *worker, offsets []int, from, to int, search func(text int) error) error {
	for i := from; i < to; i++ {
		w.start(d.kind(), offsets[i], offsets[i+1])
		w.input(w.byRules).Origin = offsets[i]
		if err := search(i); err != nil {
			return placeFault(err, "text", i)
		}
		if err := w.meter.Spend(8); err != nil {
			return err
		}
	}
	return nil
}
