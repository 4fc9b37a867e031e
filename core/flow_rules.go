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

func (f ruleFlow) rest()                { f.Trim() }
func (f ruleFlow) finish()              { f.Final = true }
func (f ruleFlow) finished() bool       { return f.Final }
func (f ruleFlow) clone() flow          { return ruleFlow{f.Clone(), f.rules} }
func (f ruleFlow) write(w *wire.Writer) { f.Write(w) }

func (f ruleFlow) reset() {
	f.Reset()
	f.Trim()
}

func (f ruleFlow) feed(s *Stream) (uint64, error) {
	if err := f.rules.usable(); err != nil {
		return 0, err
	}
	return f.Feed(&s.chunk, &s.meter)
}

func (f ruleFlow) skip(s *Stream) error {
	return readAll(f, make([]Match, 64), &s.meter, func([]Match) error { return nil })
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
