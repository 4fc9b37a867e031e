package core_test

import (
	"math"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/oracle"
)

func TestSortAndCompareFollowTheDecodedOrder(t *testing.T) {
	decodedOrder := func(a, b []core.Run) int { return slices.Compare(oracle.Decode(a), oracle.Decode(b)) }
	var short [][]core.Run
	for _, s := range allStrings("cab", 0, 5) {
		short = append(short, runsOf(s))
	}
	lists := [][][]core.Run{short, nil}
	for seed := range 200 {
		d := newDice(seed)
		list := make([][]core.Run, d.IntN(250))
		for i := range list {
			list[i] = d.fray(d.runs(d.IntN(6)))
		}
		lists = append(lists, list)
	}
	for _, list := range lists {
		for i := 1; i < len(list); i++ {
			if got := core.Compare(list[i-1], list[i]); got != decodedOrder(list[i-1], list[i]) {
				t.Fatalf("Compare(%v, %v) is %d", list[i-1], list[i], got)
			}
		}
		want := slices.Clone(list)
		slices.SortStableFunc(want, decodedOrder)
		check(t, core.Sort(list))
		for i := range want {
			same(t, list[i], want[i], "place", i)
		}
	}
}

func roundTrip[T core.Integer](t *testing.T) {
	t.Helper()
	for seed := range 40 {
		d := newDice(seed)
		d.symbols, d.longest = []uint64{0, 1, uint64(^T(0)), uint64(^T(0) << 7)}, pick[uint64](d, 1, 4, 300)
		runs := d.runs(d.IntN(1500))
		dense := must(core.Decode[T](runs, math.MaxInt))
		same(t, core.Encode(dense), runs, "seed", seed)
		same(t, must(core.FromColumns(core.ColumnOf(dense), core.ColumnOf(slices.Repeat([]T{1}, len(dense)))).Runs(background)), runs)
	}
}

func TestEveryWidthRoundTrips(t *testing.T) {
	for _, test := range []func(*testing.T){
		roundTrip[int8], roundTrip[int16], roundTrip[int32], roundTrip[int64],
		roundTrip[uint8], roundTrip[uint16], roundTrip[uint32], roundTrip[uint64],
	} {
		test(t)
	}
	same(t, core.Encode([]int8{-1, -1}), []core.Run{run(math.MaxUint64, 2)})
}

func TestDecodeRefusesBeforeAllocating(t *testing.T) {
	wantError(t, errorOf(core.Decode[byte]([]core.Run{run(1, 2), run(2, 1e18)}, 1<<20)), core.ErrLimit, "run 1")
	wantError(t, errorOf(core.Decode[byte]([]core.Run{run(256, 1)}, 9)), core.ErrInvalidText, "symbol 256")
}

func TestSlicesOfRunEnds(t *testing.T) {
	d := newDice(3)
	runs := d.fray(d.runs(2000))
	symbols, ends, decoded := make([]uint64, len(runs)), make([]int64, len(runs)), oracle.Decode(runs)
	for i, r := range runs {
		symbols[i], ends[i] = r.Symbol, ends[max(i-1, 0)]+int64(r.Length)
	}
	for range 200 {
		end := d.IntN(len(decoded) + 1)
		start := d.IntN(end + 1)
		text := core.FromRunEndsSlice(core.ColumnOf(symbols), core.ColumnOf(ends), uint64(start), uint64(end))
		same(t, must(text.Runs(background)), oracle.Encode(decoded[start:end]), start, end)
	}
}

func TestWiden(t *testing.T) {
	same(t, must(core.Widen([]core.Run{run(1, 60), run(1, 40), run(2, 1), run(3, 15)}, 0.1)),
		[]core.RangeRun{between(1, 90, 110), between(2, 1, 2), between(3, 13, 17)})
	same(t, must(core.Widen([]core.Run{run(1, 1e18)}, 1e9)), []core.RangeRun{between(1, 1, core.Unbounded)})
	wantError(t, errorOf(core.Widen(nil, math.NaN())), core.ErrInvalidArgument, "NaN")
}

func TestStringsThatLieEndToEnd(t *testing.T) {
	text, offsets := core.FromBytes([]byte("aabbbbbbbbbcccd")), []int{1, 3, 13, 15}
	pieces := must(text.Split(background, offsets))
	b := must(core.NewBuilder())
	check(t, b.AddMany(background, text, offsets))
	for i, want := range []string{"ab", "bbbbbbbbcc", "cd"} {
		same(t, pieces[i], runsOf(want))
	}
	same(t, must(must(b.Compile(background)).MarshalBinary()), must(must(core.Compile(pieces)).MarshalBinary()))
	if length := must(text.Length(background)); length != 15 {
		t.Fatalf("length %d", length)
	}
}
