package core_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/rlematch/rlematch/core"
)

// movingAllocator never grows in place, and spoils the old memory, so that a late write to that is noticed.
func movingAllocator(largest *int) core.SearchOption {
	return core.WithAllocator(func(matches []core.Match, capacity int) ([]core.Match, error) {
		grown := append(make([]core.Match, 0, capacity), matches...)
		clear(matches[:cap(matches)])
		*largest = capacity
		return grown, nil
	})
}

func TestGatheringKeepsOrderAndLimitWithAnyThreadsAndMemory(t *testing.T) {
	core.UseTinyPieces(t)
	eachTrial(t, 300, func(c *trial) {
		var largest int
		options := []core.SearchOption{core.WithThreads(pick(c.dice, 1, 2, 4))}
		if c.IntN(3) > 0 {
			options = append(options, movingAllocator(&largest))
		}
		upTo := func(limit int) []core.SearchOption { return append(options, core.WithMaxMatches(limit)) }
		same(t, find(c.dictionary, c.text, upTo(len(c.want))...), c.want, c)
		if len(c.want) > 0 {
			wantError(t, errorOf(c.dictionary.FindAll(background, core.FromRuns(c.text), upTo(len(c.want)-1)...)), core.ErrTooManyMatches, "")
		}
		if largest > len(c.want) {
			t.Fatalf("room for %d matches, past the limit\n%v", largest, c)
		}

		offsets, wantOffsets := []int{0}, []int{0}
		var want, scanned []core.Match
		for _, chunk := range c.chunks(c.text) {
			want = append(want, find(c.dictionary, chunk)...)
			offsets, wantOffsets = append(offsets, offsets[len(offsets)-1]+len(chunk)), append(wantOffsets, len(want))
		}
		text, got := core.FromRuns(c.text), slices.Repeat([]int{-1}, len(offsets))
		same(t, must(c.dictionary.FindManyFlat(background, text, offsets, got, upTo(len(want))...)), want, c)
		same(t, got, wantOffsets, c)
		if len(want) > 0 {
			wantError(t, errorOf(c.dictionary.FindManyFlat(background, text, offsets, got, upTo(len(want)-1)...)), core.ErrTooManyMatches, "")
			same(t, got, make([]int, len(got)), c)
		}
		check(t, c.dictionary.ScanMany(background, text, offsets, func(i int, batch []core.Match) error {
			if len(scanned) < wantOffsets[i] || len(scanned)+len(batch) > wantOffsets[i+1] {
				t.Errorf("a batch is not of text %d\n%v", i, c)
			}
			scanned = append(scanned, batch...)
			return nil
		}, options...))
		same(t, scanned, want, c)
	})
}

func TestGatheringReportsTheErrorThatComesFirstInTheText(t *testing.T) {
	core.UseTinyPieces(t)
	d := compile(t, literals("ab", "ba"))
	for fault := 10; fault < 400; fault += 13 {
		symbols, lengths := slices.Repeat([]byte("ab"), 200), slices.Repeat([]int8{1}, 400)
		lengths[fault] = -1
		text := core.FromColumns(core.ColumnOf(symbols), core.ColumnOf(lengths))
		alone := errorOf(d.FindAll(background, text))
		wantError(t, errorOf(d.FindAll(background, text, core.WithThreads(4), core.WithMaxMatches(fault))), core.ErrInvalidText, alone.Error())
		if fault > 100 {
			wantError(t, errorOf(d.FindAll(background, text, core.WithThreads(4), core.WithMaxMatches(fault/2))), core.ErrTooManyMatches, "")
		}
	}
}

func TestAFloodOfOneRunLiteralsIsGivenItsRoomAtOnceOrRefused(t *testing.T) {
	core.UseTinyPieces(t)
	d := compile(t, literals("a"))
	flood := func(length uint64) []core.Run { return slices.Repeat([]core.Run{run('a', length), run('b', 1)}, 100) }
	for _, threads := range []int{1, 4} {
		var largest int
		got := find(d, flood(1500), core.WithThreads(threads), movingAllocator(&largest))
		same(t, got, find(d, flood(1500)), threads)
		if largest != 150_000 {
			t.Errorf("%d threads asked for room for %d matches", threads, largest)
		}
		err := errorOf(d.FindAll(background, core.FromRuns(flood(1e12)), core.WithThreads(threads), movingAllocator(&largest)))
		wantError(t, err, core.ErrTooManyMatches, "")
		if largest > 150_000 {
			t.Errorf("%d threads asked for room for %d matches, and then gave up", threads, largest)
		}
	}
}

func TestAFaultyAllocatorLeavesNoThreadWaiting(t *testing.T) {
	core.UseTinyPieces(t)
	d, text, refused := compile(t, literals("ab")), core.FromRuns(slices.Repeat(runsOf("ab"), 2000)), errors.New("refused")
	findWith := func(threads int, fail func() ([]core.Match, error)) (err error) {
		defer func() {
			if recover() != nil {
				err = core.ErrInternal // as it is on any other goroutine
			}
		}()
		return errorOf(d.FindAll(background, text, core.WithThreads(threads), core.WithAllocator(func(old []core.Match, n int) ([]core.Match, error) {
			if n > 500 {
				return fail()
			}
			return slices.Grow(old, n-len(old)), nil
		})))
	}
	for round := range 40 {
		threads := 1 + round%4
		wantError(t, findWith(threads, func() ([]core.Match, error) { return nil, refused }), refused, "")
		wantError(t, findWith(threads, func() ([]core.Match, error) { return nil, nil }), core.ErrInvalidArgument, "room for 0")
		wantError(t, findWith(threads, func() ([]core.Match, error) { panic("broken") }), core.ErrInternal, "")
	}
}

func TestGatheringCanBeStoppedWhileThreadsWaitForTheirTurn(t *testing.T) {
	core.UseTinyPieces(t)
	d, text := compile(t, literals("ab")), core.FromRuns(slices.Repeat(runsOf("ab"), 2000))
	for range 5 {
		ctx, cancel := context.WithCancel(background)
		slow := core.WithAllocator(func(old []core.Match, n int) ([]core.Match, error) {
			time.Sleep(time.Millisecond)
			cancel()
			return slices.Grow(old, n-len(old)), nil
		})
		wantError(t, errorOf(d.FindAll(ctx, text, core.WithThreads(4), slow)), context.Canceled, "")
		cancel()
	}
}

func TestFindManyFlatChecksItsOffsets(t *testing.T) {
	core.UseTinyPieces(t)
	d, text := compile(t, literals("ab")), core.FromRuns(slices.Repeat(runsOf("ab"), 20))
	for _, threads := range []core.SearchOption{core.WithThreads(1), core.WithThreads(2)} {
		wantError(t, errorOf(d.FindManyFlat(background, text, []int{0, 2}, make([]int, 1), threads)), core.ErrInvalidArgument, "room for 1")
		wantError(t, errorOf(d.FindManyFlat(background, text, []int{0, 41}, make([]int, 2), threads)), core.ErrInvalidText, "offset 1")
		same(t, must(d.FindManyFlat(background, text, nil, nil, threads)), nil)
	}
}
