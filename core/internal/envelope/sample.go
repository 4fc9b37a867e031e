package envelope

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
)

const leastSampleWords, mostSampleWords = 8, 256

// sample is a made-up text: random patterns end to end, last run first, joined into a ring. It shows how often
// tests pass together, which their own pass rates do not, since neighbouring runs are seldom independent.
type sample struct {
	planes, words int
	atLeast       []uint64 // by plane and code: a bit for each place that has at least that code
	passing       [gateCandidates][]uint64
}

func (s *sample) places(plane, code int) []uint64 {
	return s.atLeast[(plane*(kernel.Codes+1)+code)*s.words:][:s.words]
}

func newSample(b *boxes) *sample {
	s := &sample{planes: b.planes, words: leastSampleWords}
	for s.words < mostSampleWords && 256*s.words < len(b.sides)/b.planes {
		s.words *= 2
	}
	s.atLeast = make([]uint64, s.planes*(kernel.Codes+1)*s.words)
	copy(s.passing[:], slices.Collect(slices.Chunk(make([]uint64, gateCandidates*s.words), s.words)))
	random := rand.New(rand.NewPCG(1, 1))
	for place := 0; place < 64*s.words; {
		box := b.of(uint32(random.IntN(len(b.rarest))))
		for ; len(box) > 0 && place < 64*s.words; box, place = box[b.planes:], place+1 {
			for plane, side := range box[:b.planes] {
				code := int(side.low) + random.IntN(int(side.high-side.low)+1)
				s.places(plane, code)[place/64] |= 1 << (place % 64)
			}
		}
	}
	for plane := range s.planes {
		for code := kernel.Codes - 1; code >= 0; code-- {
			places := s.places(plane, code)
			for word, above := range s.places(plane, code+1) {
				places[word] |= above
			}
		}
	}
	return s
}

// try finds the places at which a test passes.
func (s *sample) try(passed []uint64, t test) {
	plane, back, last := t.dimension%s.planes, t.dimension/s.planes, s.words-1
	low, high := s.places(plane, int(t.side.low)), s.places(plane, int(t.side.high)+1)
	for word := range passed {
		i, j := (word+back/64)&last, (word+back/64+1)&last
		passed[word] = (low[i]&^high[i])>>(back&63) | (low[j]&^high[j])<<1<<(63-back&63)
	}
}

// gate picks the tests that most seldom pass together. It returns the share of places that pass the first
// kernel.Stride of them, and the share that pass all.
func (s *sample) gate(tests []test) (_ []test, early, share float32) {
	passing := s.passing[:len(tests)]
	for i, t := range tests {
		s.try(passing[i], t)
	}
	chosen, least, independent := min(len(tests), kernel.GateTests), 64*s.words, float32(1)
	early, share = 1, 1
	for k := range chosen {
		best := k
		for i := k; i < len(tests) && least > 0; i++ {
			count, before := 0, passing[i]
			if k > 0 {
				before = passing[k-1]
			}
			for word, set := range before[:len(passing[i])] {
				set &= passing[i][word]
				passing[i][word], count = set, count+bits.OnesCount64(set)
			}
			if count < least {
				best, least = i, count
			}
		}
		tests[k], tests[best], passing[k], passing[best] = tests[best], tests[k], passing[best], passing[k]
		independent *= tests[k].passRate
		share = max(float32(least)/float32(64*s.words), independent/4)
		if k < kernel.Stride {
			early = share
		}
	}
	return tests[:chosen], early, share
}
