package core

import (
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Dictionary is a compiled list of patterns. It is immutable, and safe for use
// by many goroutines at once.
type Dictionary struct {
	program       *scan.Program
	deterministic bool
	metadata      []byte

	workers sync.Pool

	identityOnce sync.Once
	identity     [sha256.Size]byte
}

// Len is the number of patterns.
func (d *Dictionary) Len() int { return d.program.Patterns }

// Kind is the kind of match that the dictionary reports.
func (d *Dictionary) Kind() Kind { return Kind(d.program.Kind) }

// Deterministic reports the setting of [WithDeterministic].
func (d *Dictionary) Deterministic() bool { return d.deterministic }

// Metadata returns a copy of what was given to [WithMetadata].
func (d *Dictionary) Metadata() []byte { return slices.Clone(d.metadata) }

// MaxRuns is the number of maximal runs in the longest pattern, and at least 1.
// No match touches more runs of the text.
func (d *Dictionary) MaxRuns() int { return d.program.MaxRuns }

// MemoryUsage is the number of bytes that the dictionary holds.
func (d *Dictionary) MemoryUsage() int { return d.program.Bytes() + len(d.metadata) }

const batchSize = 1024

// worker is what one goroutine needs to search a whole text. Workers are
// pooled, so that a short search allocates nothing.
type worker struct {
	*scan.Scanner
	search
	batch [batchSize]Match
}

func (d *Dictionary) acquire() *worker {
	if w, ok := d.workers.Get().(*worker); ok {
		return w
	}
	return &worker{Scanner: scan.NewScanner(d.program)}
}

func (d *Dictionary) release(w *worker) {
	w.Input, w.search = text.Reader{}, search{}
	d.workers.Put(w)
}

// start makes the elements [from, to) of a text the whole of the input.
func (w *worker) start(kind scan.Kind, t *Text, from, to int) {
	w.Reset(kind, 0)
	w.Input.Text, w.Input.At, w.Input.End, w.Final = t.text, from, to, true
}

// batches hands the rest of the matches to visit.
func (w *worker) batches(visit func([]Match) error) error {
	for {
		n, err := w.Read(w.batch[:], &w.meter)
		if n > 0 {
			if err := visit(w.batch[:n]); err != nil {
				return err
			}
		}
		if err != nil || n < len(w.batch) {
			return err
		}
		if err := w.meter.Spend(n); err != nil {
			return err
		}
	}
}
