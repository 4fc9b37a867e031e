package oracle

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Expression is a rule that has not been through the parser. It can write
// itself, and match itself on decoded values as a regular expression would.
type Expression interface {
	// Write multiplies every length by a factor.
	Write(factor uint64) string
	// ends marks where matches end that start at a marked position.
	ends(text []float64, starts []bool) []bool
}

// Bounds have a Max below 0 if there is none.
type Bounds struct{ Min, Max int }

func (b Bounds) has(n int) bool { return n >= b.Min && (b.Max < 0 || n <= b.Max) }

func (b Bounds) write(factor uint64) string {
	if b.Max < 0 {
		return fmt.Sprintf("{%d,}", uint64(b.Min)*factor)
	}
	return fmt.Sprintf("{%d,%d}", uint64(b.Min)*factor, uint64(b.Max)*factor)
}

// Class is a class as written, and as a function. NaN is a missing value.
type Class struct {
	Source string
	Has    func(float64) bool
}

// Step is (?<![C])[C]{min,max}(?![C]), or nothing if Min is 0.
type Step struct {
	Class
	Bounds
}

// Gap is .{min,max}.
type Gap struct{ Bounds }

// Anchor is "^" or "$".
type Anchor string

// Sequence is its items, one after another.
type Sequence []Expression

// Choice is any one of its items.
type Choice []Expression

// Repeat is a group with a count.
type Repeat struct {
	Of Expression
	Bounds
}

// Until is a whole rule: from a first step up to the next second step, or the end.
type Until struct{ First, Second Step }

func (u Until) Write(factor uint64) string {
	return u.First.Write(factor) + " until: " + u.Second.Write(factor)
}

func (s Step) Write(factor uint64) string     { return s.Source + s.write(factor) }
func (g Gap) Write(factor uint64) string      { return "." + g.write(factor) }
func (a Anchor) Write(uint64) string          { return string(a) }
func (s Sequence) Write(factor uint64) string { return writeAll(s, " ", factor) }
func (c Choice) Write(factor uint64) string   { return "(" + writeAll(c, " | ", factor) + ")" }
func (r Repeat) Write(factor uint64) string   { return "(" + r.Of.Write(factor) + ")" + r.write(1) }

func writeAll(items []Expression, between string, factor uint64) string {
	var written []string
	for _, item := range items {
		written = append(written, item.Write(factor))
	}
	return strings.Join(written, between)
}

// relate applies a test to every span that has a marked start.
func relate(starts []bool, matches func(start, end int) bool) []bool {
	ends := make([]bool, len(starts))
	for start := range starts {
		for end := start; starts[start] && end < len(ends); end++ {
			ends[end] = ends[end] || matches(start, end)
		}
	}
	return ends
}

func (s Step) ends(text []float64, starts []bool) []bool {
	in := func(i int) bool { return i >= 0 && i < len(text) && s.Has(text[i]) }
	outside := func(value float64) bool { return !s.Has(value) }
	return relate(starts, func(start, end int) bool {
		return s.has(end-start) && (start == end || !in(start-1) && !in(end) && !slices.ContainsFunc(text[start:end], outside))
	})
}

func (g Gap) ends(_ []float64, starts []bool) []bool {
	return relate(starts, func(start, end int) bool { return g.has(end - start) })
}

func (a Anchor) ends(text []float64, starts []bool) []bool {
	return relate(starts, func(start, end int) bool {
		return start == end && (a == "^" && start == 0 || a == "$" && end == len(text))
	})
}

func (s Sequence) ends(text []float64, starts []bool) []bool {
	for _, item := range s {
		starts = item.ends(text, starts)
	}
	return starts
}

func (c Choice) ends(text []float64, starts []bool) []bool {
	ends := make([]bool, len(starts))
	for _, item := range c {
		include(ends, item.ends(text, starts))
	}
	return ends
}

func (r Repeat) ends(text []float64, starts []bool) []bool {
	ends := make([]bool, len(starts))
	for n := 0; n <= r.Max || r.Max < 0; n, starts = n+1, r.Of.ends(text, starts) {
		if n >= r.Min && !include(ends, starts) {
			break
		}
	}
	return ends
}

func (u Until) ends(text []float64, starts []bool) []bool {
	beginsAt := func(step Step, start int) bool {
		only := make([]bool, len(starts))
		only[start] = true
		return slices.Contains(step.ends(text, only), true)
	}
	ends := make([]bool, len(starts))
	for start := range text {
		end := start
		if starts[start] && beginsAt(u.First, start) {
			for end < len(text) && !beginsAt(u.Second, end) {
				end++
			}
			ends[end] = true
		}
	}
	return ends
}

func include(into, from []bool) (changed bool) {
	for i, marked := range from {
		changed, into[i] = changed || marked && !into[i], into[i] || marked
	}
	return changed
}

// Rule is a whole rule.
type Rule struct {
	Expression
	Lasting Bounds
}

// Write multiplies every length by a factor.
func (r Rule) Write(factor uint64) string {
	if r.Lasting == (Bounds{0, -1}) {
		return r.Expression.Write(factor)
	}
	return r.Expression.Write(factor) + " lasting " + r.Lasting.write(factor)
}

// FindRules returns, in order, the occurrences of each rule that lie inside no other.
func FindRules(rules []Rule, text []float64) (all []rle.Match) {
	for index, rule := range rules {
		reached := math.MinInt
		for start := range text {
			starts := make([]bool, len(text)+1)
			starts[start] = true
			end := len(text)
			for ends := rule.ends(text, starts); end > start && !ends[end]; {
				end--
			}
			if end > start && end > reached {
				reached = end
				if rule.Lasting.has(end - start) {
					all = append(all, rle.Match{Pattern: index, Start: uint64(start), End: uint64(end)})
				}
			}
		}
	}
	slices.SortFunc(all, byEnd)
	return all
}
