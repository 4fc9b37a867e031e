package core

import (
	"context"

	"github.com/rlematch/rlematch/core/internal/scan"
)

// Cursor pulls the matches of a whole text a batch at a time, for callers who
// cannot use the loop of [Dictionary.Matches]. It reads the text in place, so
// the text must not change while the cursor is in use.
type Cursor struct {
	scanner *scan.Scanner
	search
}

// NewCursor returns a cursor before the first match.
func (d *Dictionary) NewCursor(t Text) (*Cursor, error) {
	if t.text.Err != nil {
		return nil, t.text.Err
	}
	c := &Cursor{scanner: scan.NewScanner(d.program)}
	c.scanner.Reset(d.program.Kind, 0)
	c.scanner.Input, c.scanner.Final = t.reader(), true
	return c, nil
}

// Read moves the next matches into out, and returns how many: fewer than
// len(out) only at the end of the text, or with an error. Matches that come with
// an error are valid, and a cursor that was stopped can go on.
func (c *Cursor) Read(ctx context.Context, out []Match, options ...SearchOption) (int, error) {
	if err := c.configure(ctx, c.scanner.Input.End, options); err != nil {
		return 0, err
	}
	return c.read(c.scanner, out)
}

// read is Scanner.Read in steps, so that a flood of matches can be stopped.
func (s *search) read(scanner *scan.Scanner, out []Match) (n int, err error) {
	for n < len(out) && err == nil {
		room := out[n:min(len(out), n+16*batchSize)]
		var read int
		read, err = scanner.Read(room, &s.meter)
		if n += read; read < len(room) {
			break
		}
		err = s.meter.Spend(read)
	}
	return n, err
}
