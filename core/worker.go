package core

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rules/engine"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

const batchSize = 1024

// worker is what one goroutine needs to search a whole text. Workers are
// pooled, so that a short search allocates nothing.
type worker struct {
	*scan.Scanner // nil if the dictionary has no program
	rules         *engine.Scanner
	byRules       bool // which of them reads the text
	search
	batch [batchSize]Match
}

func (d *Dictionary) acquire() *worker {
	if w, ok := d.workers.Get().(*worker); ok {
		return w
	}
	w := new(worker)
	if d.program != nil {
		w.Scanner = scan.NewScanner(d.program)
	}
	if d.rules != nil {
		w.rules = engine.NewSearch(d.rules.Program)
	}
	return w
}

func (d *Dictionary) release(w *worker) {
	if w.Scanner != nil {
		w.Input = text.Reader{}
	}
	if w.rules != nil {
		w.rules.Input = text.Reader{}
	}
	w.search = search{}
	d.workers.Put(w)
}

// open makes a text the worker's, and start then some of its elements the whole of the input.
func (w *worker) open(d *Dictionary, t *Text) *text.Reader {
	input := w.input(!d.byPatterns(t))
	input.Text, input.Origin = t.text, 0
	return input
}

func (w *worker) input(byRules bool) *text.Reader {
	if w.byRules = byRules; byRules {
		return &w.rules.Input
	}
	return &w.Input
}

// start reads the elements [from, to) of the open text.
func (w *worker) start(kind scan.Kind, from, to int) {
	if w.byRules {
		w.rules.Reset()
		w.rules.Final = true
	} else {
		w.Reset(kind, 0)
		w.Final = true
	}
	input := w.input(w.byRules)
	input.At, input.End = from, to
}

func (w *worker) reader() reader {
	if w.byRules {
		return w.rules
	}
	return w.Scanner
}

// next reads up to the next match, and returns it with those that have been found by then.
func (w *worker) next(out []Match) (int, error) {
	n, err := w.reader().Read(out[:min(len(out), 1)], &w.meter)
	if n == 0 || err != nil {
		return n, err
	}
	return 1 + w.reader().Emit(out[1:min(len(out), 16*batchSize)]), nil
}

// batches hands the rest of the matches to visit.
func (w *worker) batches(visit func([]Match) error) error {
	if w.byRules {
		return readAll(w.rules, w.batch[:], &w.meter, visit)
	}
	return w.Batches(w.batch[:], visit, &w.meter)
}

func readAll(from reader, batch []Match, meter *pace.Meter, visit func([]Match) error) error {
	for {
		n, err := from.Read(batch, meter)
		if n > 0 {
			if err := visit(batch[:n]); err != nil {
				return err
			}
		}
		if err != nil || n < len(batch) {
			return err
		}
		if err := meter.Spend(n); err != nil {
			return err
		}
	}
}

// counter returns a function that adds the rest of the matches to counts.
func (w *worker) counter(d *Dictionary) func(counts []uint64) error {
	if w.byRules {
		return func(counts []uint64) error { return w.rules.Count(counts, &w.meter) }
	}
	counter := d.program.NewCounter(nil)
	return func(counts []uint64) error {
		counter.Counts = counts
		defer counter.Settle()
		return w.Count(counter, &w.meter)
	}
}

// any reports whether an overlapping search has a match.
func (w *worker) any() (bool, error) {
	if !w.byRules {
		return w.Any(&w.meter)
	}
	n, err := w.rules.Read(w.batch[:1], &w.meter)
	return n > 0, err
}
