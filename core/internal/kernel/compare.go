package kernel

import (
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Entry is a pattern of two or more runs, in a list of those that share a bucket.
type Entry struct {
	Rank     uint32
	At, Runs uint32 // its place among the words of all patterns
}

// Candidate is a run of text, and the entries [From, To) that may end in it. There is at least one.
type Candidate struct {
	Run, From, To uint32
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
	Entries    []Entry
	Budget     int
}

// Words appends a hit for each entry whose words end in its candidate's run. It stops when hits is at its
// capacity, or the budget is negative.
func (c *Comparison) Words(hits []rle.Hit, patterns, text []uint32) []rle.Hit {
	if len(c.Candidates) == 0 || len(hits) == cap(hits) || c.Budget < 0 {
		return hits
	}
	if InUse >= AVX2 {
		room := hits[len(hits):cap(hits)]
		n, taken := compareAVX2(c, &room[0], len(room), &patterns[0], &text[0])
		c.Candidates = c.Candidates[taken:]
		return hits[:len(hits)+n]
	}
	return c.Each(hits, func(entry Entry, first int) (bool, int) {
		own, other := patterns[entry.At:][:entry.Runs], text[first:][:entry.Runs]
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

// Each is Words with the caller's own comparison. matches compares an entry with the text from the run first on,
// and says what that cost.
func (c *Comparison) Each(hits []rle.Hit, matches func(entry Entry, first int) (ok bool, cost int)) []rle.Hit {
	for len(c.Candidates) > 0 && len(hits) < cap(hits) && c.Budget >= 0 {
		candidate := &c.Candidates[0]
		entry, ok, cost := c.Entries[candidate.From], false, vectorCost
		if first := int(candidate.Run) + 1 - int(entry.Runs); first >= 0 {
			ok, cost = matches(entry, first)
		}
		c.Budget -= cost
		if ok {
			hits, c.Budget = append(hits, rle.NewHit(int(candidate.Run), entry.Rank)), c.Budget+BudgetPerHit
		}
		if candidate.From++; candidate.From == candidate.To {
			c.Candidates = c.Candidates[1:]
		}
	}
	return hits
}
