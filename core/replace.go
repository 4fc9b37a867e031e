package core

import (
	"context"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/replace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/search"
)

// Replace returns the text as maximal runs, with each match of pattern i
// rewritten as replacements[i], which may be empty. The dictionary's kind must
// not be [Overlapping]. A replacement of another length moves every later
// position. [WithMaxMatches] limits the runs returned. Only the replacements
// of patterns that match are looked at.
func (d *Dictionary) Replace(ctx context.Context, t Text, replacements [][]Run, options ...SearchOption) ([]Run, error) {
	var room []Run
	return d.replace(ctx, &t, len(replacements), func(pattern int) ([]Run, error) {
		runs := replacements[pattern]
		n, err := rle.CountMaximal(runs)
		if err != nil || n == len(runs) {
			return runs, err
		}
		room = rle.AppendAll(room[:0], runs)
		return room, nil
	}, options)
}

// ReplaceFrom is [Dictionary.Replace] for replacements that lie end to end in a
// text: replacement i is the elements from offsets[i] up to offsets[i+1].
func (d *Dictionary) ReplaceFrom(ctx context.Context, t, replacements Text, offsets []int, options ...SearchOption) ([]Run, error) {
	if err := replacements.text.CheckOffsets(offsets); err != nil {
		return nil, err
	}
	known := map[int][]Run{}
	return d.replace(ctx, &t, max(len(offsets)-1, 0), func(pattern int) (runs []Run, err error) {
		runs, ok := known[pattern]
		if !ok {
			reader := replacements.text.Between(offsets[pattern], offsets[pattern+1])
			runs, _, err = reader.AppendTo(nil, 0, nil)
			known[pattern] = runs
		}
		return runs, err
	}, options)
}

func (d *Dictionary) replace(ctx context.Context, t *Text, n int, replacement replace.Replacement, options []SearchOption) ([]Run, error) {
	if err := replace.Check(&d.facts, n); err != nil {
		return nil, err
	}
	var out []Run
	err := d.search(ctx, t, options, func(w *search.Worker) (err error) {
		out, err = replace.Whole(w, replacement)
		return err
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

// Replacer is [Dictionary.Replace] for a text that arrives in chunks. It holds
// back no more runs than the longest pattern has.
type Replacer struct{ inner replace.Replacer }

// NewReplacer returns a replacer at the start of a text. It copies the replacements.
func (d *Dictionary) NewReplacer(replacements [][]Run) (*Replacer, error) {
	if err := replace.Check(&d.facts, len(replacements)); err != nil {
		return nil, err
	}
	own := make([][]Run, len(replacements))
	for i, runs := range replacements {
		if _, err := rle.CountMaximal(runs); err != nil {
			return nil, replace.InReplacement(i, err)
		}
		own[i] = rle.AppendAll(nil, runs)
	}
	return &Replacer{replace.NewReplacer(d.matcher, own)}, nil
}

// NewReplacerFrom is [Dictionary.NewReplacer] for replacements that lie end to
// end in a text, as in [Dictionary.ReplaceFrom].
func (d *Dictionary) NewReplacerFrom(replacements Text, offsets []int) (*Replacer, error) {
	if err := replacements.text.CheckOffsets(offsets); err != nil {
		return nil, err
	}
	own := make([][]Run, max(len(offsets)-1, 0))
	if err := replace.Check(&d.facts, len(own)); err != nil {
		return nil, err
	}
	for i := range own {
		reader := replacements.text.Between(offsets[i], offsets[i+1])
		runs, _, err := reader.AppendTo(nil, 0, nil)
		if err != nil {
			return nil, replace.InReplacement(i, err)
		}
		own[i] = runs
	}
	return &Replacer{replace.NewReplacer(d.matcher, own)}, nil
}

// Feed adds a chunk, and returns the output that is not held back. A run may be
// split between two results. An invalid chunk, or one whose output is past the
// limit of [WithMaxMatches], leaves the replacer as it was. After any other
// error the output is incomplete, and every later call fails.
func (r *Replacer) Feed(ctx context.Context, chunk Text, options ...SearchOption) ([]Run, error) {
	return r.take(ctx, chunk, false, options)
}

// Finish ends the text, and returns the rest of the output.
func (r *Replacer) Finish(ctx context.Context, options ...SearchOption) ([]Run, error) {
	return r.take(ctx, Text{}, true, options)
}

func (r *Replacer) take(ctx context.Context, chunk Text, final bool, options []SearchOption) ([]Run, error) {
	if r.inner.Failure != nil {
		return nil, r.inner.Failure
	}
	defer func() { r.inner.Call = matcher.Call{} }()
	if err := beginCall(ctx, &r.inner.Call, &chunk.text, options); err != nil {
		return nil, err
	}
	return r.inner.Feed(chunk.text.Between(0, chunk.Len()), final)
}
