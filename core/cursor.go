package core

import "context"

// Cursor pulls the matches of a whole text a batch at a time, for callers who
// cannot use the loop of [Dictionary.Matches]. It reads the text in place, so
// the text must not change while the cursor is in use.
type Cursor struct {
	worker   *worker
	elements int
}

// NewCursor returns a cursor before the first match.
func (d *Dictionary) NewCursor(t Text) (*Cursor, error) {
	if t.text.Err != nil {
		return nil, t.text.Err
	}
	if err := d.rules.usable(); err != nil {
		return nil, err
	}
	c := &Cursor{d.acquire(), t.Len()}
	c.worker.open(d, &t)
	c.worker.start(d.kind(), 0, t.Len())
	return c, nil
}

// Read moves the next matches into out, and returns how many: fewer than
// len(out) only at the end of the text, or with an error. Matches that come with
// an error are valid, and a cursor that was stopped can go on.
func (c *Cursor) Read(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	if err := c.worker.configure(ctx, c.elements, options); err != nil {
		return 0, err
	}
	return c.worker.read(c.worker.reader(), out)
}

// Next is a [Cursor.Read] that reads the text only as far as its next match, and
// adds those that it has found on the way. It returns 0 only at the end of the
// text, or with an error, or if out is empty.
func (c *Cursor) Next(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	if err := c.worker.configure(ctx, c.elements, options); err != nil {
		return 0, err
	}
	return c.worker.next(out)
}

// read reads in steps, so that a flood of matches can be stopped.
func (s *search) read(from reader, out []Match) (n int, err error) {
	for n < len(out) && err == nil {
		room := out[n:min(len(out), n+16*batchSize)]
		var read int
		read, err = from.Read(room, &s.meter)
		if n += read; read < len(room) {
			break
		}
		err = s.meter.Spend(read)
	}
	return n, err
}
