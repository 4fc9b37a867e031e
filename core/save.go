package core

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/rlematch/rlematch/core/internal/wire"
)

// MarshalBinary returns the dictionary's patterns and options, in the format
// that [Load] reads on every platform and in every later version. It never fails.
func (d *Dictionary) MarshalBinary() ([]byte, error) {
	w := wire.NewWriter()
	w.Flag(d.deterministic)
	d.writeMeaning(w)
	return w.Seal(wire.Dictionary, d.version()), nil
}

func (d *Dictionary) version() uint32 {
	if d.rules != nil {
		return wire.WithRules
	}
	return wire.WithPatterns
}

// writeMeaning writes all that the matches depend on. Snapshots name their
// dictionary by a digest of these bytes, so they must never change.
func (d *Dictionary) writeMeaning(w *wire.Writer) {
	w.Number(uint64(d.Kind()))
	w.Bytes(d.metadata)
	if d.rules != nil {
		d.rules.write(w)
		return
	}
	w.Number(uint64(d.Len()))
	for pattern := range d.program.All() {
		if w.Flag(pattern.Range != nil); pattern.Range == nil {
			w.Runs(pattern.Literal)
			continue
		}
		w.Number(uint64(len(pattern.Range)))
		for _, run := range pattern.Range {
			w.Flag(run.Any)
			w.Number(run.Symbol)
			w.Number(run.Min)
			w.Number(run.Max + 1) // so Unbounded is 0
		}
	}
}

func (d *Dictionary) digest() []byte {
	d.identityOnce.Do(func() {
		w := wire.NewWriter()
		d.writeMeaning(w)
		d.identity = sha256.Sum256(w.Payload())
	})
	return d.identity[:]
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
		saved, read = append(saved, readRuleOptions(r)), (*Builder).readRules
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
	var runs []Run
	var bounds []RangeRun
	return b.readEach(ctx, r, r.Count(4), func() error {
		if !r.Flag() {
			runs = r.Runs(runs[:0])
			return b.Add(runs)
		}
		bounds = bounds[:0]
		for range r.Count(4) {
			bounds = append(bounds, RangeRun{Any: r.Flag(), Symbol: r.Number(), Min: r.Number(), Max: r.Number() - 1})
		}
		return b.AddRange(bounds)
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
	for i, pulsed := 0, 0; i < n && r.Err() == nil; i++ {
		if err := add(); errors.Is(err, ErrLimit) {
			return err
		} else if err != nil {
			r.Fail(err.Error())
		}
		if size := b.source.Runs() + b.ruleSize; size-pulsed >= 1<<18 {
			if err := b.pulse(ctx, size); err != nil {
				return err
			}
			pulsed = size
		}
	}
	return nil
}

func (r *ruleSet) write(w *wire.Writer) {
	w.Number(r.unit.nanoseconds)
	w.Number(r.unit.symbols)
	w.Number(uint64(len(r.symbols)))
	for _, name := range slices.Sorted(maps.Keys(r.symbols)) {
		w.Bytes([]byte(name))
		w.Number(r.symbols[name])
	}
	w.Number(uint64(len(r.sources)))
	for _, source := range r.sources {
		w.Bytes([]byte(source))
	}
}

func readRuleOptions(r *wire.Reader) Option {
	u, symbols := unit{r.UpTo(math.MaxInt64, "the unit"), r.Number()}, map[string]uint64{}
	if (u.nanoseconds == 0) != (u.symbols == 0) {
		r.Fail("the unit is impossible")
	}
	for range r.Count(2) {
		name := string(r.Bytes())
		symbols[name] = r.Number()
	}
	return func(s *settings) error {
		s.unit, s.symbols = u, []map[string]uint64{symbols}
		return nil
	}
}

// pulse lets the reading of very many patterns be stopped.
func (b *Builder) pulse(ctx context.Context, runs int) error {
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
	if err := writeAtomically(path, data); err != nil {
		// The temporary file's name would only puzzle the caller.
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return &os.PathError{Op: "save", Path: path, Err: err}
	}
	return nil
}

func writeAtomically(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return errors.New("not a regular file")
	}
	temporary := filepath.Join(filepath.Dir(path), ".rlematch-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if statErr == nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err == nil {
		_, err = file.Write(data)
	}
	if err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	}
	return err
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
