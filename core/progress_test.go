package core_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
)

// slowAtFirst makes the first reports of progress fall due.
type slowAtFirst struct {
	context.Context
	asked atomic.Int32
}

func (c *slowAtFirst) Err() error {
	if c.asked.Add(1) <= 3 {
		time.Sleep(pace.Interval)
	}
	return nil
}

// reasonsToStop include errors that a search may also meet by itself.
var reasonsToStop = []error{errors.New("stop"), fmt.Errorf("stop: %w", core.ErrLimit), fmt.Errorf("stop: %w", core.ErrInvalidText)}

func stopOnce(reason error) core.SearchOption {
	return core.WithProgress(func(_, _ uint64) (err error) {
		err, reason = reason, nil
		return err
	})
}

func TestAnErrorFromProgressIsKeptWhileTheTextIsSampled(t *testing.T) {
	runs := slices.Repeat(runsOf("ab"), 1<<16)
	d, text := compile(t, slices.Repeat(literals("ab"), 1000)), core.FromRuns(runs)
	for _, stop := range reasonsToStop {
		options := func() []core.SearchOption {
			return []core.SearchOption{core.WithThreads(2), core.WithMaxMatches(1000), stopOnce(stop)}
		}
		wantError(t, errorOf(d.FindAll(&slowAtFirst{Context: background}, text, options()...)), stop, "")
		wantError(t, errorOf(d.FindMany(&slowAtFirst{Context: background}, text, []int{0, 9, len(runs)}, options()...)), stop, "")
	}
}

func TestAnErrorFromProgressIsKeptWhileMatchesAreCountedAhead(t *testing.T) {
	d := compile(t, literals("a"))
	text := core.FromRuns(append([]core.Run{run('a', 1<<20)}, slices.Repeat(runsOf("bc"), 1<<17)...))
	for _, stop := range reasonsToStop {
		// The first run has enough matches to start the count, which is then the first to reach the other runs.
		ctx := &slowAtFirst{Context: background}
		ctx.asked.Store(3)
		matches := 0
		err := d.Scan(ctx, text, func(batch []core.Match) error {
			if matches += len(batch); matches+len(batch) > matcher.MostUncounted(text.Len()) {
				ctx.asked.Store(0)
			}
			return nil
		}, core.WithThreads(1), core.WithTotal(func(uint64) error { return errors.New("the count went on") }), stopOnce(stop))
		wantError(t, err, stop, "")
	}
}

func TestAnErrorFromProgressIsKeptWhileRulesAreFed(t *testing.T) {
	d, chunk := must(compileRules([]string{"1{2,} .* 2"})), core.FromRuns(slices.Repeat(runsOf("ab"), 1<<20))
	for _, stop := range reasonsToStop {
		s := d.NewStream()
		wantError(t, s.FeedText(&slowAtFirst{Context: background}, chunk, stopOnce(stop)), stop, "")
		if s.Position() != 0 {
			t.Errorf("after %q, the stream is at %d", stop, s.Position())
		}
	}
}
