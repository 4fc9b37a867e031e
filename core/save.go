package core

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"

	"github.com/rlematch/rlematch/core/internal/rules"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// MarshalBinary returns the dictionary's patterns and options, in the format
// that [Load] reads on every platform and in every later version. It never fails.
func (d *Dictionary) MarshalBinary() ([]byte, error) {
	w := wire.NewWriter()
	w.Flag(d.deterministic)
	d.writeContents(w)
	return w.Seal(wire.Dictionary, d.facts.Format), nil
}

// writeContents writes all that a snapshot must agree with: the kind, the metadata, and the patterns or rules.
func (d *Dictionary) writeContents(w *wire.Writer) {
	w.Number(uint64(d.Kind()))
	w.Bytes(d.metadata)
	d.matcher.Save(w)
}

// identity is the digest by which a snapshot names its dictionary.
func (d *Dictionary) identity() []byte {
	d.digestOnce.Do(func() {
		w := wire.NewWriter()
		d.writeContents(w)
		d.digest = sha256.Sum256(w.Payload())
	})
	return d.digest[:]
}

// Load compiles a saved dictionary. The options apply after the saved ones.
// Bad data gives [ErrTruncated], [ErrCorrupt], [ErrForeign] or [ErrNewer].
func Load(ctx context.Context, data []byte, options ...Option) (*Dictionary, error) {
	r, err := wire.Open(wire.Dictionary, data)
	if err != nil {
		return nil, err
	}
	saved := []Option{WithDeterministic(r.Flag()), WithKind(Kind(r.UpTo(uint64(LeftmostLongest), "the kind"))), WithMetadata(r.Bytes())}
	read := (*Builder).readPatterns
	if r.Version == wire.WithRules {
		forRules := rules.ReadOptions(r)
		saved = append(saved, func(s *settings) error {
			s.rules = forRules
			return nil
		})
		read = (*Builder).readRules
	}
	b, err := NewBuilder(append(saved, options...)...)
	if err == nil {
		err = read(b, ctx, r)
	}
	if err == nil {
		err = r.Close()
	}
	if err != nil {
		return nil, err
	}
	d, err := b.Compile(ctx)
	if errors.Is(err, ErrInvalidPattern) || errors.Is(err, ErrInvalidArgument) {
		return nil, fmt.Errorf("%w, or does not suit the options: %v", ErrCorrupt, err)
	}
	return d, err
}

func (b *Builder) readPatterns(ctx context.Context, r *wire.Reader) error {
	var buffer scan.Pattern
	return b.readEach(ctx, r, r.Count(4), func() error {
		pattern := scan.ReadPattern(r, &buffer)
		if pattern.Range != nil {
			return b.AddRange(pattern.Range)
		}
		return b.Add(pattern.Literal)
	})
}

func (b *Builder) readRules(ctx context.Context, r *wire.Reader) error {
	n := r.Count(2)
	if n == 0 {
		r.Fail("there are no rules")
	}
	return b.readEach(ctx, r, n, func() error { return b.AddRule(string(r.Bytes())) })
}

func (b *Builder) readEach(ctx context.Context, r *wire.Reader, n int, add func() error) error {
	for i, checked := 0, 0; i < n && r.Err() == nil; i++ {
		if err := add(); errors.Is(err, ErrLimit) {
			return err
		} else if err != nil {
			r.Fail(err.Error())
		}
		if size := b.source.Runs() + b.ruleSize; size-checked >= 1<<18 {
			if err := b.checkCancelled(ctx, size); err != nil {
				return err
			}
			checked = size
		}
	}
	return nil
}

// checkCancelled consults the context and the progress function, so that reading very many patterns can be
// stopped.
func (b *Builder) checkCancelled(ctx context.Context, runs int) error {
	if err := ctx.Err(); err != nil || b.settings.progress == nil {
		return err
	}
	return b.settings.progress(0, uint64(runs))
}

// Save writes the dictionary to a file, atomically: the path holds either
// what it held before or the whole dictionary. A file that is replaced keeps
// its permissions, and a symbolic link to it is followed.
func (d *Dictionary) Save(path string) error {
	data, _ := d.MarshalBinary()
	if err := wire.WriteFile(path, data); err != nil {
		// The temporary file's name would only puzzle the caller.
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return &os.PathError{Op: "save", Path: path, Err: err}
	}
	return nil
}

// LoadFile is [Load] for a file.
func LoadFile(ctx context.Context, path string, options ...Option) (*Dictionary, error) {
	data, err := wire.ReadFile(wire.Dictionary, path)
	if err != nil {
		return nil, err
	}
	d, err := Load(ctx, data, options...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}
