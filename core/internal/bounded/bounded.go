// Package bounded stores range patterns. Real dictionaries repeat a few bounds
// over and over, so a pattern is a string of letters, and a letter names a bound.
package bounded

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Patterns is a list of patterns of bounded runs.
type Patterns struct {
	Bounds  []rle.RangeRun // by letter; a bound may have several letters
	Letters []uint32
	Offsets []uint32 // pattern i is Letters[Offsets[i]:Offsets[i+1]]
}

// Len is the number of patterns.
func (p *Patterns) Len() int { return max(len(p.Offsets)-1, 0) }

// At returns a pattern's letters.
func (p *Patterns) At(i uint32) []uint32 { return p.Letters[p.Offsets[i]:p.Offsets[i+1]] }

// Longest is the most runs in a pattern.
func (p *Patterns) Longest() int {
	longest := 0
	for i := range uint32(p.Len()) {
		longest = max(longest, len(p.At(i)))
	}
	return longest
}

// AppendRuns appends a pattern's bounds.
func (p *Patterns) AppendRuns(runs []rle.RangeRun, i uint32) []rle.RangeRun {
	for _, letter := range p.At(i) {
		runs = append(runs, p.Bounds[letter])
	}
	return runs
}

// Agreeing is how many of the letters in a row accept the window's runs, from first on.
func (p *Patterns) Agreeing(letters []uint32, w *text.Window, first int) int {
	bounds, symbols, lengths := p.Bounds, w.Symbols[first:][:len(letters)], w.Lengths[first:][:len(letters)]
	for i, letter := range letters {
		if !bounds[letter].Accepts(symbols[i], lengths[i]) {
			return i
		}
	}
	return len(letters)
}

// Reordered returns a copy in which pattern i is pattern order[i].
func (p *Patterns) Reordered(order []uint32) Patterns {
	q := Patterns{rle.Trim(p.Bounds), make([]uint32, 0, len(p.Letters)), make([]uint32, 1, len(order)+1)}
	for _, i := range order {
		q.Letters = append(q.Letters, p.At(i)...)
		q.Offsets = append(q.Offsets, uint32(len(q.Letters)))
	}
	return q
}

// First is the first n patterns, which share the memory.
func (p *Patterns) First(n int) Patterns {
	return Patterns{p.Bounds, p.Letters[:p.Offsets[n]], p.Offsets[:n+1]}
}

// Bytes is the memory held.
func (p *Patterns) Bytes() int {
	return rle.Bytes(p.Bounds) + rle.Bytes(p.Letters) + rle.Bytes(p.Offsets)
}

// The least and greatest size of Builder.recent.
const leastRecent, mostRecent = 1 << 6, 1 << 16

// Builder only ever appends to its patterns, so a copy stays as it was.
type Builder struct {
	Patterns
	// A cache of letters, by the hash of their bound. A miss costs only a second letter for the same bound.
	recent []uint32
}

// Add appends a pattern.
func (b *Builder) Add(runs []rle.RangeRun) {
	if b.Offsets == nil {
		b.Offsets, b.recent = []uint32{0}, make([]uint32, leastRecent)
	}
	b.Letters = rle.Doubled(b.Letters, len(runs))
	for _, run := range runs {
		if run.Any {
			run.Symbol = 0
		}
		if run.Max >= rle.MaxLength {
			run.Max = rle.Unbounded
		}
		b.Letters = append(b.Letters, b.letter(run))
	}
	b.Offsets = append(b.Offsets, uint32(len(b.Letters)))
}

func (b *Builder) letter(run rle.RangeRun) uint32 {
	// Two slots, so that two common bounds do not keep pushing each other out.
	slots := b.recent[hash(&run)>>40&uint64(len(b.recent)-2):][:2]
	for _, letter := range slots {
		if int(letter) < len(b.Bounds) && b.Bounds[letter] == run {
			return letter
		}
	}
	slots[0], slots[1] = uint32(len(b.Bounds)), slots[0]
	b.Bounds = append(rle.Doubled(b.Bounds, 1), run)
	if len(b.recent) < min(4*len(b.Bounds), mostRecent) {
		b.recent = make([]uint32, 4*len(b.recent))
	}
	return uint32(len(b.Bounds) - 1)
}

// Repeats marks the patterns that equal an earlier one.
func (p *Patterns) Repeats(meter *pace.Meter) []bool {
	repeats, sorter := make([]bool, p.Len()), radix.Sorter{Meter: meter}
	items := sorter.By(radix.Identity(p.Len()), func(i uint32) (sum uint64) {
		meter.Step(len(p.At(i)))
		for _, letter := range p.At(i) {
			sum = bits.RotateLeft64(sum, 23)*odd + hash(&p.Bounds[letter])
		}
		return sum
	})
	for i := 1; i < len(items); i++ {
		repeats[items[i].Value] = items[i].Key == items[i-1].Key &&
			slices.EqualFunc(p.At(items[i].Value), p.At(items[i-1].Value), func(a, b uint32) bool { return p.Bounds[a] == p.Bounds[b] })
	}
	return repeats
}

const odd = 0x9E37_79B9_7F4A_7C15

func hash(run *rle.RangeRun) uint64 {
	return (((run.Symbol+uint64(rle.Bit(run.Any))<<63)*odd+run.Min)*odd + run.Max) * odd
}
