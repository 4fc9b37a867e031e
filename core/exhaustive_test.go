package core_test

import (
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/oracle"
)

func allStrings(alphabet string, shortest, longest int) []string {
	var all []string
	for level, length := []string{""}, 0; length <= longest; length++ {
		if length >= shortest {
			all = append(all, level...)
		}
		var next []string
		for _, s := range level {
			for _, letter := range alphabet {
				next = append(next, s+string(letter))
			}
		}
		level = next
	}
	return all
}

func tryEverything(t *testing.T, patterns []oracle.Pattern, texts []string) {
	t.Helper()
	for _, kind := range kinds {
		var dictionaries []*core.Dictionary
		for _, e := range engines {
			dictionaries = append(dictionaries, compile(t, patterns, core.WithKind(kind), e.option))
		}
		for _, text := range texts {
			runs := runsOf(text)
			want := oracle.Find(patterns, runs, kind.String())
			for i, d := range dictionaries {
				same(t, find(d, runs), want, kind, engines[i].name, patterns, text)
			}
		}
	}
}

func TestEveryPairOfShortLiterals(t *testing.T) {
	patterns, texts := allStrings("ab", 1, 4), allStrings("ab", 0, 7)
	if testing.Short() {
		patterns, texts = allStrings("ab", 1, 3), allStrings("ab", 0, 5)
	}
	for _, first := range patterns {
		for _, second := range patterns {
			tryEverything(t, literals(first, second), texts)
		}
	}
}

func TestAllShortLiteralsAtOnce(t *testing.T) {
	tryEverything(t, literals(allStrings("abc", 1, 5)...), allStrings("abc", 0, 6))
	tryEverything(t, literals(allStrings("ab", 6, 7)...), allStrings("ab", 9, 9))
}

func TestEveryShortRangePattern(t *testing.T) {
	var steps []core.RangeRun
	for _, bounds := range [][2]uint64{{1, 1}, {1, 2}, {2, 2}, {2, core.Unbounded}} {
		for _, symbol := range []uint64{'a', 'b', 0} {
			steps = append(steps, core.RangeRun{Symbol: symbol, Any: symbol == 0, Min: bounds[0], Max: bounds[1]})
		}
	}
	var all []oracle.Pattern
	for _, first := range steps {
		all = append(all, oracle.Pattern{Range: []core.RangeRun{first}})
		for _, second := range steps {
			if first.Any || first.Symbol != second.Symbol {
				all = append(all, oracle.Pattern{Range: []core.RangeRun{first, second}})
			}
		}
	}
	for _, pattern := range all {
		tryEverything(t, append(literals("ab"), pattern), allStrings("ab", 0, 5))
	}
	tryEverything(t, all, allStrings("abc", 0, 6))
}
