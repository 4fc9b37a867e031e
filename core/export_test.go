package core

import (
	"testing"

	"github.com/rlematch/rlematch/core/internal/rules/engine"
	"github.com/rlematch/rlematch/core/internal/scan"
)

// WithTuning forces an engine, or lowers the thresholds of the rare paths.
func WithTuning(tuning scan.Tuning) Option {
	return func(s *settings) error {
		s.tuning = tuning
		return nil
	}
}

// UseTinyPieces makes threads split even short texts, and wait for their reader.
func UseTinyPieces(t testing.TB) {
	piece, shared, size, parcels := leastPiece, leastShared, parcelSize, parcelsPerPiece
	leastPiece, leastShared, parcelSize, parcelsPerPiece = 4, 0, 3, 1
	t.Cleanup(func() { leastPiece, leastShared, parcelSize, parcelsPerPiece = piece, shared, size, parcels })
}

// HandOvers is how often the stream's fast path has given way to the automaton.
func (s *Stream) HandOvers() int { return s.flow.(*patternFlow).HandOvers() }

// LowerMaxHeld lets a test reach the limit on what rules hold back.
func LowerMaxHeld(t testing.TB, limit int) {
	engine.Limit = limit
	t.Cleanup(func() { engine.Limit = MaxHeld })
}
