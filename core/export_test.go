package core

import (
	"testing"

	"github.com/rlematch/rlematch/core/internal/measure"
	"github.com/rlematch/rlematch/core/internal/parallel"
	"github.com/rlematch/rlematch/core/internal/rules"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/engine"
	"github.com/rlematch/rlematch/core/internal/scan"
)

// WithTuning forces an engine, or lowers the thresholds of the rare paths.
func WithTuning(tuning scan.Tuning) Option {
	return func(s *settings) error {
		s.scan.Tuning = tuning
		return nil
	}
}

// UseTinyPieces makes threads split even short texts, and wait for their reader.
func UseTinyPieces(t testing.TB) {
	for setting, tiny := range map[*int]int{
		&parallel.LeastPiece: 4, &parallel.LeastShared: 0, &parallel.BufferSize: 3, &parallel.BuffersPerPiece: 1, &parallel.PieceMatches: 4,
	} {
		usual := *setting
		*setting = tiny
		t.Cleanup(func() { *setting = usual })
	}
}

// Takeovers is how often the stream's fast path has given way to the automaton.
func (s *Stream) Takeovers() int { return scan.Takeovers(s.inner.Source()) }

// LowerMaxHeld lets a test reach the limit on what rules hold back.
func LowerMaxHeld(t testing.TB, limit int) {
	engine.Limit = limit
	t.Cleanup(func() { engine.Limit = MaxHeld })
}

// VaryRuleEngine sets the thresholds at which rules change their way of working, for the dictionaries compiled next.
func VaryRuleEngine(t testing.TB, block, leastForPlanes, leastSequenceSteps int) {
	for setting, value := range map[*int]int{&engine.MaxBlock: block, &classes.LeastForPlanes: leastForPlanes, &rules.LeastSequenceSteps: leastSequenceSteps} {
		usual := *setting
		*setting = value
		t.Cleanup(func() { *setting = usual })
	}
}

// TuneMeasures sets the sizes of pages and leaves, so that short texts take the paths of long ones.
func TuneMeasures(t testing.TB, tuning measure.Tuning) {
	usual := measure.Usual
	measure.Usual = tuning
	t.Cleanup(func() { measure.Usual = usual })
}
