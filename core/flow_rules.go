package core

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rules/engine"
	"github.com/rlematch/rlematch/core/internal/wire"
)

type ruleFlow struct {
	*engine.Scanner
	rules *ruleSet
}

func newRuleFlow(rules *ruleSet) ruleFlow { return ruleFlow{engine.NewStream(rules.Program), rules} }

func (f ruleFlow) mostWaiting(*Stream) float64 { return f.MostWaiting() }
func (f ruleFlow) idle() bool                  { return f.Drained() && !f.Final }
func (f ruleFlow) finish()                     { f.Final = true }
func (f ruleFlow) finished() bool              { return f.Final }
func (f ruleFlow) clone() flow                 { return ruleFlow{f.Clone(), f.rules} }
func (f ruleFlow) write(w *wire.Writer)        { f.Write(w) }

func (f ruleFlow) reset() {
	f.Reset()
	f.Trim()
}

func (f ruleFlow) Read(out []Match, meter *pace.Meter) (int, error) {
	n, err := f.Scanner.Read(out, meter)
	if n < len(out) {
		f.Trim()
	}
	return n, err
}

func (f ruleFlow) total(limit uint64, meter *pace.Meter) (total uint64, err error) {
	err = readAll(f, make([]Match, 256), meter, func(batch []Match) error {
		if total += uint64(len(batch)); total >= limit {
			return errStop
		}
		return nil
	})
	if err == errStop {
		err = nil
	}
	return total, err
}

func (f ruleFlow) feed(s *Stream) (uint64, error) {
	if err := f.rules.usable(); err != nil {
		return 0, err
	}
	return f.Feed(&s.chunk, &s.meter)
}

func (f ruleFlow) skip(s *Stream) error {
	_, err := f.total(Unbounded, &s.meter)
	return err
}

func (f ruleFlow) peek(meter *pace.Meter, visit func([]Match) error) error {
	var batch []Match
	err := f.Peek(func(m Match) error {
		if batch = append(batch, m); len(batch) < batchSize {
			return nil
		}
		if err := meter.Spend(len(batch)); err != nil {
			return err
		}
		full := batch
		batch = batch[:0]
		return visit(full)
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	return visit(batch)
}

func (f ruleFlow) resume(r *wire.Reader, queue []Match) uint64 {
	var last Match
	if len(queue) > 0 {
		last = queue[len(queue)-1]
	}
	return f.Resume(r, last)
}
