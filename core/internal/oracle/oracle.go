// Package oracle answers by decoding and comparing at every position, straight
// from the definitions. Only tests use it.
package oracle

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Pattern is a literal or a range pattern; the other field is nil.
type Pattern struct {
	Literal []rle.Run
	Range   []rle.RangeRun
}

// Decode expands runs.
func Decode(runs []rle.Run) []uint64 {
	var symbols []uint64
	for _, run := range runs {
		for range run.Length {
			symbols = append(symbols, run.Symbol)
		}
	}
	return symbols
}

// Encode returns maximal runs.
func Encode(symbols []uint64) []rle.Run {
	var runs []rle.Run
	for i, symbol := range symbols {
		if i == 0 || symbol != symbols[i-1] {
			runs = append(runs, rle.Run{Symbol: symbol})
		}
		runs[len(runs)-1].Length++
	}
	return runs
}

// Find returns the matches of the kind with the given name.
func Find(patterns []Pattern, text []rle.Run, kind string) []rle.Match {
	var all []rle.Match
	decoded := Decode(text)
	maximal := Encode(decoded)
	for index, pattern := range patterns {
		if pattern.Range != nil {
			all = appendRangeMatches(all, index, pattern.Range, maximal)
			continue
		}
		needle := Decode(pattern.Literal)
		for start := 0; start+len(needle) <= len(decoded); start++ {
			if slices.Equal(decoded[start:start+len(needle)], needle) {
				all = append(all, rle.Match{Pattern: index, Start: uint64(start), End: uint64(start + len(needle))})
			}
		}
	}
	return Select(all, kind)
}

// Select returns those of all matches that a kind reports. It reorders them.
func Select(all []rle.Match, kind string) []rle.Match {
	slices.SortFunc(all, orders[kind])
	if kind == "overlapping" {
		return all
	}
	var chosen []rle.Match
	for _, m := range all {
		if len(chosen) == 0 || m.Start >= chosen[len(chosen)-1].End {
			chosen = append(chosen, m)
		}
	}
	return chosen
}

func byEnd(a, b rle.Match) int {
	return cmp.Or(cmp.Compare(a.End, b.End), cmp.Compare(a.Start, b.Start), cmp.Compare(a.Pattern, b.Pattern))
}

var orders = map[string]func(a, b rle.Match) int{
	"overlapping": byEnd,
	"earliest":    byEnd,
	"leftmost-first": func(a, b rle.Match) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Pattern, b.Pattern))
	},
	"leftmost-longest": func(a, b rle.Match) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(b.End, a.End), cmp.Compare(a.Pattern, b.Pattern))
	},
}

func appendRangeMatches(all []rle.Match, index int, bounds []rle.RangeRun, text []rle.Run) []rle.Match {
	var start uint64
	for ; len(text) >= len(bounds); start, text = start+text[0].Length, text[1:] {
		end, fits := start, true
		for i, b := range bounds {
			fits = fits && (b.Any || b.Symbol == text[i].Symbol) && b.Min <= text[i].Length && text[i].Length <= b.Max
			end += text[i].Length
		}
		if fits {
			all = append(all, rle.Match{Pattern: index, Start: start, End: end})
		}
	}
	return all
}

// Replace rewrites matches that do not overlap.
func Replace(text []rle.Run, matches []rle.Match, replacements [][]rle.Run) []rle.Run {
	decoded, from := Decode(text), uint64(0)
	var out []uint64
	for _, m := range matches {
		out = append(append(out, decoded[from:m.Start]...), Decode(replacements[m.Pattern])...)
		from = m.End
	}
	return Encode(append(out, decoded[from:]...))
}
