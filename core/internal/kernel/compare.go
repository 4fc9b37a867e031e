package kernel

import (
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Entries holds patterns of two or more runs, end to end. Each is its rank, its number of runs, and then a word or a
// letter for each run. So all that a comparison reads of a pattern comes in one or two adjacent cache lines.
type Entries []uint32

// EntryHeader is how many numbers come before an entry's runs.
const EntryHeader = 2

// Candidate is a run of text, and the entries in [From, To) that may end in it. There is at least one.
type Candidate struct {
	Run, From, To uint32
}

// Buckets says which entries may have a fingerprint.
type Buckets struct {
	Starts []uint32 // by fingerprint >> Shift: where its entries start; and then where the last end
	Shift  int
}

// Find returns a candidate for each place whose bucket has entries. Places count from the run from, and there must
// be room for them all. The twin also prefetches the entries, so that their cache misses overlap.
func (b *Buckets) Find(room []Candidate, places []uint16, fingerprints *[Block]uint32, from int, entries Entries) []Candidate {
	room = room[:len(places)]
	if InUse >= AVX2 && len(places) > 0 {
		return room[:candidatesAVX2(b, &room[0], &places[0], len(places), fingerprints, from, &entries[0])]
	}
	n, starts, shift := 0, b.Starts, b.Shift&63
	for _, place := range places {
		bucket := uint64(fingerprints[place%Block]) >> shift
		first, end := starts[bucket], starts[bucket+1]
		room[n] = Candidate{Run: uint32(from) + uint32(place), From: first, To: end}
		n += rle.Bit(first < end)
	}
	return room[:n]
}

const (
	// CompareLanes is how many inner runs one vector compares. So many words may be read past a pattern, or past a
	// run of text.
	CompareLanes = 16
	// vectorCost is what comparing one vector takes off the budget, in runs compared one by one.
	vectorCost = 4
	// BudgetPerHit is added to the budget for each hit, since comparisons that lead to a match are not wasted.
	BudgetPerHit = 16
)

// Comparison is the state of comparing candidates in full.
type Comparison struct {
	Candidates []Candidate // those that are left. One more may be read.
	Entries    Entries
	Budget     int
}

// Words appends a hit for each entry whose words end in its candidate's run. It stops when hits is at its
// capacity, or the budget is negative.
func (c *Comparison) Words(hits []rle.Hit, text []uint32) []rle.Hit {
	if InUse >= SIMD {
		for len(c.Candidates) > 0 && len(hits) < cap(hits) && c.Budget >= 0 {
			// Each entry costs something and gives at most one hit, so one limit serves for both budget and room.
			room := hits[len(hits):cap(hits)]
			limit := min(c.Budget, vectorCost*(len(room)-1))
			n, taken, left := compareSIMD(c, &room[0], limit, &text[0])
			hits, c.Candidates = hits[:len(hits)+n], c.Candidates[taken:]
			c.Budget += n*BudgetPerHit - (limit - left)
		}
		return hits
	}
	return c.Each(hits, func(own []uint32, first int) (bool, int) {
		other := text[first:][:len(own)]
		last, agreeing := len(own)-1, 1
		for agreeing < last && own[agreeing] == other[agreeing] {
			agreeing++
		}
		vectors := min(agreeing-1, max(last-2, 0))/CompareLanes + 1
		return agreeing == last && covers(other[0], own[0]) && covers(other[last], own[last]), vectors * vectorCost
	})
}

// covers reports whether a run has the symbol of another, and is at least as long.
func covers(word, part uint32) bool { return word >= part && uint8(word) == uint8(part) }

// Each is Words with the caller's own comparison. matches compares an entry's runs with the text from the run
// first on, and says what that cost.
func (c *Comparison) Each(hits []rle.Hit, matches func(runs []uint32, first int) (ok bool, cost int)) []rle.Hit {
	for len(c.Candidates) > 0 && len(hits) < cap(hits) && c.Budget >= 0 {
		candidate := &c.Candidates[0]
		entry, ok, cost := c.Entries[candidate.From:], false, vectorCost
		rank, runs := entry[0], entry[1]
		if first := int(candidate.Run) + 1 - int(runs); first >= 0 {
			ok, cost = matches(entry[EntryHeader:][:runs], first)
		}
		c.Budget -= cost
		if ok {
			hits, c.Budget = append(hits, rle.NewHit(int(candidate.Run), rank)), c.Budget+BudgetPerHit
		}
		if candidate.From += EntryHeader + runs; candidate.From == candidate.To {
			c.Candidates = c.Candidates[1:]
		}
	}
	return hits
}
