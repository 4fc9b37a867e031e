package search

import (
	"fmt"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Gathered is the result of a call that returns its matches. It keeps them within the call's limit, in memory from
// the call's allocator if there is one.
type Gathered struct {
	Matches []rle.Match
	call    *matcher.Call
}

// Check returns an error if the call may not gather so many matches.
func (g *Gathered) Check(total uint64) error {
	if total > uint64(g.call.MaxMatches) {
		return fmt.Errorf("%w: more than %d; use Matches, Scan or Count, or raise WithMaxMatches", rle.ErrTooManyMatches, g.call.MaxMatches)
	}
	return nil
}

// Expect takes the number of all matches, if they are counted ahead. Only an allocator is asked for the room at
// once, since it can refuse, whereas Go would end the process.
func (g *Gathered) Expect(total uint64) error {
	if err := g.Check(total); err != nil || g.call.Allocator == nil || int(total) <= cap(g.Matches) {
		return err
	}
	return g.reserve(int(total))
}

// Add appends a batch.
func (g *Gathered) Add(batch []rle.Match) error {
	if err := g.Grow(len(batch)); err != nil {
		return err
	}
	g.Matches = append(g.Matches, batch...)
	return nil
}

// Grow makes room for n more matches, which may move those that there are.
func (g *Gathered) Grow(n int) error {
	total := len(g.Matches) + n
	if err := g.Check(uint64(total)); err != nil || total <= cap(g.Matches) {
		return err
	}
	return g.reserve(min(max(total, 2*len(g.Matches)), g.call.MaxMatches))
}

func (g *Gathered) reserve(capacity int) error {
	n := len(g.Matches)
	if g.call.Allocator == nil {
		g.Matches = append(make([]rle.Match, 0, capacity), g.Matches...)
		return nil
	}
	grown, err := g.call.Allocator(g.Matches, capacity)
	if err != nil {
		return err
	}
	if cap(grown) < capacity {
		return fmt.Errorf("%w: the allocator made room for %d matches, and was asked for %d", rle.ErrInvalidArgument, cap(grown), capacity)
	}
	g.Matches = grown[:n]
	return nil
}
