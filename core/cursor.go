package core

import (
	"context"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/search"
)

// Cursor pulls the matches of a whole text a batch at a time, for callers who
// cannot use the loop of [Dictionary.Matches]. It reads the text in place, so
// the text must not change while the cursor is in use.
type Cursor struct{ worker *search.Worker }

// NewCursor returns a cursor before the first match.
func (d *Dictionary) NewCursor(t Text) (*Cursor, error) {
	if t.text.Err != nil {
		return nil, t.text.Err
	}
	w := search.NewWorker(d.matcher, &d.facts)
	w.Text = t.text
	if err := w.Open(); err != nil {
		return nil, err
	}
	w.Search.Start(0, t.Len())
	return &Cursor{w}, nil
}

// Read moves the next matches into out, and returns how many: fewer than
// len(out) only at the end of the text, or with an error. Matches that come with
// an error are valid, and a cursor that was stopped can go on.
func (c *Cursor) Read(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	w := c.worker
	if err := beginCall(ctx, &w.Call, &w.Text, options); err != nil {
		return 0, err
	}
	return matcher.ReadInSteps(w.Search, out, &w.Meter)
}

// Next is a [Cursor.Read] that reads the text only as far as its next match, and
// adds those that it has found on the way. It returns 0 only at the end of the
// text, or with an error, or if out is empty.
func (c *Cursor) Next(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	w := c.worker
	if err := beginCall(ctx, &w.Call, &w.Text, options); err != nil {
		return 0, err
	}
	return matcher.ReadNext(w.Search, out, &w.Meter)
}
