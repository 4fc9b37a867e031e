package envelope

import (
	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
)

// side is a box's extent in one dimension: the codes from low to high.
type side struct{ low, high byte }

var anything = side{0, kernel.Codes - 1}

func (s side) around(t side) side { return side{min(s.low, t.low), max(s.high, t.high)} }
func (s side) within(t side) side { return side{max(s.low, t.low), min(s.high, t.high)} }

// middle is twice the middle code.
func (s side) middle() int { return int(s.low) + int(s.high) }

// box has a side for each dimension: the codes of the last run, those of the
// run before, and so on. It accepts anything in the dimensions that it lacks.
type box []side

func (b box) at(dimension int) side {
	if dimension < len(b) {
		return b[dimension]
	}
	return anything
}

// contains reports whether the box accepts some codes in its first dimensions.
func (b box) contains(codes []byte) bool {
	for dimension, s := range b[:min(len(b), len(codes))] {
		if codes[dimension]-s.low > s.high-s.low {
			return false
		}
	}
	return true
}

// meets reports whether two boxes overlap in all dimensions from one on.
func (b box) meets(other box, from int) bool {
	for dimension := from; dimension < min(len(b), len(other)); dimension++ {
		if s := b[dimension].within(other[dimension]); s.low > s.high {
			return false
		}
	}
	return true
}

// boxes holds the patterns as boxes, and a guess at what text looks like: like
// the patterns' own runs, in any order.
type boxes struct {
	planes, symbolPlanes int
	fromStart            bool // whether the dimensions begin at the first run instead
	sides                []side
	offsets              []uint32                    // by pattern, in runs
	below                [][kernel.Codes + 1]float32 // by plane and code: the share of runs with a lesser code
	rarest               []uint32                    // by pattern: how far before its end its least likely run is
	sample               *sample
	meter                *pace.Meter
}

func newBoxes(patterns *bounded.Patterns, c *coder, fromStart bool, meter *pace.Meter) *boxes {
	planes := c.planes
	b := &boxes{planes: planes, symbolPlanes: c.symbol.planes(), sides: make([]side, planes*len(patterns.Letters)), offsets: patterns.Offsets, fromStart: fromStart, meter: meter}
	letterSides, uses := make([]side, planes*len(patterns.Bounds)), make([]uint32, len(patterns.Bounds))
	for letter := range patterns.Bounds {
		meter.Step(4)
		c.sides(letterSides[planes*letter:], &patterns.Bounds[letter])
	}
	for _, letter := range patterns.Letters {
		uses[letter]++
	}
	b.estimateShares(letterSides, uses)
	chances := make([]float32, len(uses))
	for letter := range chances {
		chances[letter] = 1
		for plane, s := range letterSides[planes*letter:][:planes] {
			chances[letter] *= b.chance(plane, s)
		}
	}
	b.rarest = make([]uint32, patterns.Len())
	for pattern := range uint32(len(b.rarest)) {
		letters, box, least := patterns.At(pattern), b.of(pattern), float32(2)
		meter.Step(len(letters))
		for back := range letters {
			letter := int(letters[len(letters)-1-back])
			if fromStart {
				letter = int(letters[back])
			}
			for plane := range planes {
				box[planes*back+plane] = letterSides[planes*letter+plane]
			}
			if chances[letter] < least {
				least, b.rarest[pattern] = chances[letter], uint32(back)
			}
		}
	}
	// With only two symbols, neighbouring runs alternate, so testing one run's symbol is as good as testing all.
	if c.symbols <= 2 {
		b.dropImpliedSymbols()
	}
	return b
}

func (b *boxes) dropImpliedSymbols() {
	for pattern := range uint32(len(b.rarest)) {
		box := b.of(pattern)
		for i := len(box) - b.planes; i > 0; i -= b.planes {
			if box[i-b.planes] != anything {
				box[i] = anything
			}
		}
	}
}

// estimateShares fills in below. It spreads each run of the patterns evenly over the codes that it accepts.
func (b *boxes) estimateShares(letterSides []side, uses []uint32) {
	const unforeseen = 0.05 // the share of text that is unlike any pattern
	b.below = make([][kernel.Codes + 1]float32, b.planes)
	for plane := range b.below {
		var steps [kernel.Codes + 1]float64
		total := 0.0
		for letter, count := range uses {
			if s := letterSides[b.planes*letter+plane]; s != anything {
				share := float64(count) / float64(s.high-s.low+1)
				steps[s.low] += share
				steps[s.high+1] -= share
				total += float64(count)
			}
		}
		even, level, sum := (unforeseen*total+1e-6)/kernel.Codes, 0.0, 0.0
		for code := range kernel.Codes {
			level += steps[code]
			sum += max(level, 0) + even
			b.below[plane][code+1] = float32(sum / (total + even*kernel.Codes))
		}
	}
}

// chance is how likely a run's code in a plane is to lie on a side.
func (b *boxes) chance(plane int, s side) float32 {
	below := &b.below[plane]
	return max(below[s.high%kernel.Codes+1]-below[s.low%kernel.Codes], 0)
}

func (b *boxes) of(pattern uint32) box {
	return b.sides[b.planes*int(b.offsets[pattern]) : b.planes*int(b.offsets[pattern+1])]
}

func (b *boxes) boxesOf(patterns []uint32) []box {
	all := make([]box, len(patterns))
	for i, pattern := range patterns {
		all[i] = b.of(pattern)
	}
	return all
}

// envelope is the least box around some patterns. It must not be changed.
func (b *boxes) envelope(patterns []uint32) box {
	envelope := b.of(patterns[0])
	if len(patterns) == 1 {
		return envelope
	}
	for _, pattern := range patterns {
		envelope = envelope[:min(len(envelope), len(b.of(pattern)))]
	}
	envelope = append(box(nil), envelope...)
	for _, pattern := range patterns[1:] {
		b.meter.Step(1 + len(envelope)/8)
		for i, s := range b.of(pattern)[:len(envelope)] {
			// An envelope soon stops growing, so this is well predicted.
			if e := &envelope[i]; s.low < e.low || s.high > e.high {
				*e = e.around(s)
			}
		}
	}
	return envelope
}
