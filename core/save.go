package core

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rlematch/rlematch/core/internal/wire"
)

// MarshalBinary returns the dictionary's patterns and options, in the format
// that [Load] reads on every platform and in every later version. It never fails.
func (d *Dictionary) MarshalBinary() ([]byte, error) {
	w := wire.NewWriter()
	w.Flag(d.deterministic)
	d.writeMeaning(w)
	return w.Seal(wire.Dictionary), nil
}

// writeMeaning writes all that the matches depend on. Snapshots name their
// dictionary by a digest of these bytes, so they must never change.
func (d *Dictionary) writeMeaning(w *wire.Writer) {
	w.Number(uint64(d.Kind()))
	w.Bytes(d.metadata)
	w.Number(uint64(d.Len()))
	for pattern := range d.program.All() {
		if w.Flag(pattern.Range != nil); pattern.Range == nil {
			writeRuns(w, pattern.Literal)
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
	b, err := NewBuilder(append(saved, options...)...)
	if err != nil {
		return nil, err
	}
	var runs []Run
	var bounds []RangeRun
	for i, n := 0, r.Count(4); i < n && r.Err() == nil; i++ {
		if r.Flag() {
			bounds = bounds[:0]
			for range r.Count(4) {
				bounds = append(bounds, RangeRun{Any: r.Flag(), Symbol: r.Number(), Min: r.Number(), Max: r.Number() - 1})
			}
			err = b.AddRange(bounds)
		} else {
			runs = readRuns(r, runs[:0])
			err = b.Add(runs)
		}
		if errors.Is(err, ErrLimit) {
			return nil, err
		} else if err != nil {
			r.Fail(err.Error())
		}
		if err := b.pulse(ctx, i); err != nil {
			return nil, err
		}
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return b.Compile(ctx)
}

// pulse lets the reading of very many patterns be stopped.
func (b *Builder) pulse(ctx context.Context, patterns int) error {
	if patterns&(1<<16-1) != 1<<16-1 {
		return nil
	}
	if err := ctx.Err(); err != nil || b.settings.progress == nil {
		return err
	}
	return b.settings.progress(0, uint64(b.source.Runs()))
}

func writeRuns(w *wire.Writer, runs []Run) {
	w.Number(uint64(len(runs)))
	for _, run := range runs {
		w.Number(run.Symbol)
		w.Number(run.Length)
	}
}

func readRuns(r *wire.Reader, runs []Run) []Run {
	for range r.Count(2) {
		runs = append(runs, Run{Symbol: r.Number(), Length: r.Number()})
	}
	return runs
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
