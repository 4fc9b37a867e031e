package envelope

import "github.com/rlematch/rlematch/core/internal/kernel"

// cells divides the codes of one dimension into intervals.
type cells struct {
	dimension, count int
	of               [kernel.Codes]byte // by code
}

// touched returns the first and the last cell that a box touches.
func (c *cells) touched(b box) (first, last int) {
	s := b.at(c.dimension)
	return int(c.of[s.low]), int(c.of[s.high])
}

// borders are the codes at which a cell of one dimension might begin, the most useful first.
type borders struct {
	dimension int
	codes     []byte
	excluded  float32 // the share of the codes that lie outside an average pattern's side
}

// cells makes at most so many. They divide those of any lesser number.
func (b *borders) cells(most int) cells {
	c := cells{dimension: b.dimension, count: min(most, len(b.codes)+1)}
	for _, code := range b.codes[:c.count-1] {
		c.of[code] = 1
	}
	for code := 1; code < kernel.Codes; code++ {
		c.of[code] += c.of[code-1]
	}
	return c
}

// borders ranks a dimension's borders. Each is the one that, given those before it, most lowers the number of the
// patterns that touch the cell in which a run of text lies.
func (b *boxes) borders(patterns []box, dimension int) borders {
	const unforeseen = 0.1 // the share of text that is spread evenly over the codes
	// By code, and for all lesser codes together: the sides that begin, those that end, and the share of text.
	var begun, ended, text, density [kernel.Codes + 1]float32
	plane, each, result := dimension%b.planes, 1/float32(len(patterns)), borders{dimension: dimension}
	for _, pattern := range patterns {
		s := pattern.at(dimension)
		begun[s.low+1]++
		ended[s.high+1]++
		weight := each / max(b.chance(plane, s), 1e-6)
		density[s.low] += weight
		density[s.high+1] -= weight
		result.excluded += each * (1 - float32(s.high-s.low+1)/kernel.Codes)
	}
	var open []int
	for code := range kernel.Codes {
		if code > 0 && begun[code+1]+ended[code]-ended[code-1] > 0 {
			open = append(open, code)
		}
		begun[code+1] += begun[code]
		ended[code+1] += ended[code]
		density[code+1] += density[code]
		text[code+1] = text[code] + max(density[code], 0)*b.chance(plane, side{byte(code), byte(code)}) + unforeseen/kernel.Codes
	}
	b.meter.Step(len(patterns) + len(open)*len(open)/8)

	// By code: the cell that a border there would divide.
	var from, to [kernel.Codes]int
	for _, code := range open {
		to[code] = kernel.Codes
	}
	for len(open) > 0 {
		best, most := 0, float32(0)
		for i, code := range open {
			low, high := from[code], to[code]
			if gain := (text[code]-text[low])*(begun[high]-begun[code]) + (text[high]-text[code])*(ended[code]-ended[low]); gain > most {
				best, most = i, gain
			}
		}
		border := open[best]
		result.codes, open = append(result.codes, byte(border)), append(open[:best], open[best+1:]...)
		for i := best - 1; i >= 0 && to[open[i]] > border; i-- {
			to[open[i]] = border
		}
		for i := best; i < len(open) && from[open[i]] < border; i++ {
			from[open[i]] = border
		}
	}
	return result
}
