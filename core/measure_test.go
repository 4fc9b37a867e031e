package core_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/measure"
)

func ExampleText_Measure() {
	b, err := core.NewBuilder()
	if err != nil {
		log.Fatal(err)
	}
	if err := b.AddRule("[>30]{2,}"); err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	d, err := b.Compile(ctx)
	if err != nil {
		log.Fatal(err)
	}
	heat := core.FromDense(core.FloatsOf([]float32{28, 31, 35, 33, 29, 32, 31}))
	matches, err := d.FindAll(ctx, heat)
	if err != nil {
		log.Fatal(err)
	}

	peak, when := make([]float32, len(matches)), make([]int64, len(matches))
	if err := heat.Measure(ctx, matches, core.Measures{Max: core.FloatsOf(peak), ArgMax: when}); err != nil {
		log.Fatal(err)
	}
	calls, total := core.ColumnOf([]int{3, 4, 9, 8, 5, 6, 4}), make([]float64, len(matches))
	if err := heat.Measure(ctx, matches, core.Measures{Of: calls, Sum: total}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(matches, peak, when, total)
	// Output: [{0 1 4} {0 5 7}] [35 32] [2 5] [21 10]
}

type measurable interface {
	core.Integer | float32 | float64
}

// statistics are those of one match, as text, so that NaN equals itself.
func statistics(least, greatest any, argMin, argMax, row int64, count uint64, sum, mean float64) string {
	return fmt.Sprint(least, greatest, argMin, argMax, row, count, sum, mean)
}

type measuredRow[T measurable] struct {
	value       T
	gap, length uint64
}

// naiveStatistics visits every position of the match.
func naiveStatistics[T measurable](rows []measuredRow[T], match core.Match) string {
	var least, greatest T
	var sum float64
	var count, position uint64
	argMin, argMax, first := int64(-1), int64(-1), int64(-1)
	for row, own := range rows {
		value := own.value
		position += own.gap
		for range own.length {
			position++
			if position <= match.Start || position > match.End || value != value || T(1)/2 == 0 && uint64(value) == core.Null {
				continue
			}
			if count == 0 {
				first = int64(row)
			}
			if count == 0 || value < least {
				least, argMin = value, int64(position-1)
			}
			if count == 0 || value > greatest {
				greatest, argMax = value, int64(position-1)
			}
			sum, count = sum+float64(value), count+1
		}
	}
	if count == 0 && T(1)/2 != 0 {
		return statistics(math.NaN(), math.NaN(), -1, -1, -1, 0, 0, math.NaN())
	}
	return statistics(least, greatest, argMin, argMax, first, count, sum, sum/float64(count))
}

// measureAll asks for the statistics in two calls, so that none depends on another being wanted.
func measureAll[T measurable](t *testing.T, d *dice, view func([]T) core.Column, n int, call func(core.Measures) error) (all []string) {
	least, greatest, count := make([]T, n), make([]T, n), make([]uint64, n)
	argMin, argMax, row, sum, mean := make([]int64, n), make([]int64, n), make([]int64, n), make([]float64, n), make([]float64, n)
	var m [2]core.Measures
	m[d.IntN(2)].Min, m[d.IntN(2)].Max, m[d.IntN(2)].ArgMin, m[d.IntN(2)].ArgMax = view(least), view(greatest), argMin, argMax
	m[d.IntN(2)].Row, m[d.IntN(2)].Count, m[d.IntN(2)].Sum, m[d.IntN(2)].Mean = row, count, sum, mean
	check(t, errors.Join(call(m[0]), call(m[1])))
	for i := range n {
		all = append(all, statistics(least[i], greatest[i], argMin[i], argMax[i], row[i], count[i], sum[i], mean[i]))
	}
	return all
}

// rowsIn views rows in a layout that keeps them as they are.
func (d *dice) rowsIn(symbols func(from, to int) core.Column, lengths []uint64, from, to int) core.Text {
	own, ends, end := lengths[from:to], []uint64(nil), uint64(0)
	for _, length := range own {
		end += length
		ends = append(ends, end)
	}
	switch choice := d.IntN(8); {
	case choice < 2:
		cut := from + d.IntN(to-from+1)
		return core.Concat(d.rowsIn(symbols, lengths, from, cut), d.rowsIn(symbols, lengths, cut, to))
	case choice < 6 && !slices.ContainsFunc(own, func(length uint64) bool { return length != 1 }):
		return core.FromDense(symbols(from, to))
	case choice == 2:
		return core.FromRunEnds(symbols(from, to), d.column(ends))
	case choice == 3 && len(ends) > 0:
		for i := range ends {
			ends[i] += 5
		}
		ends[len(ends)-1] += 3
		return core.FromRunEndsSlice(symbols(from, to), d.column(ends), 5, 5+end)
	}
	return core.FromColumns(symbols(from, to), d.column(own))
}

// spans returns matches of every shape within a length: empty, short, long, overlapping, and in any order.
func (d *dice) spans(length uint64) []core.Match {
	matches := make([]core.Match, pick(d, 0, 1, 3, 12))
	for i := range matches {
		start := d.Uint64N(length + 1)
		matches[i] = core.Match{Start: start, End: start + d.Uint64N(min(length-start, pick(d, 4, length))+1)}
	}
	return matches
}

// Sums of the choices are exact, so the order of adding does not matter.
func measuresAgree[T measurable](t *testing.T, view func([]T) core.Column, choices ...T) {
	ctx := context.Background()
	for seed := range rounds(400) {
		d := newDice(seed)
		core.TuneMeasures(t, measure.Tuning{PageShift: pick(d, 0, 1, 3, 8), LeafShift: pick(d, 0, 1, 2, 6)})
		before, size, after := pick(d, 1, 2), pick(d, 0, 1, 5, 30, 30, 150), pick(d, 1, 1, 3)
		n := before * size * after
		values, lengths, runs := make([]T, n), make([]uint64, n), make([]core.Run, n)
		someLengths, someValues := pick(d, []uint64{1}, []uint64{1, 2, 5}, []uint64{0, 0, 0, 1, 3}), choices[d.IntN(len(choices)):]
		rows := make([]measuredRow[T], n)
		for i := range values {
			values[i], lengths[i] = pick(d, someValues...), pick(d, someLengths...)
			rows[i] = measuredRow[T]{value: values[i], length: lengths[i]}
			runs[i] = core.Run{Symbol: d.symbols[0], Length: lengths[i]}
		}
		offsets, found, want := []int{0}, [][]core.Match(nil), []string(nil)
		for line := range before * after {
			from, to := line*size, (line+1)*size
			matches := d.spans(must(core.FromRuns(runs[from:to]).Length(ctx)))
			offsets, found = append(offsets, to), append(found, matches)
			for _, match := range matches {
				want = append(want, naiveStatistics(rows[from:to], match))
			}
		}

		text, column := d.rowsIn(func(from, to int) core.Column { return view(values[from:to]) }, lengths, 0, n), core.Column{}
		switch d.IntN(4) {
		case 0:
			text, column = core.FromRuns(runs), view(values)
		case 1:
			others := func(from, to int) core.Column { return core.ColumnOf(make([]uint8, to-from)).Through(d.symbols) }
			text, column = d.rowsIn(others, lengths, 0, n), view(values)
		}
		if len(someLengths) == 1 && d.IntN(2) == 0 {
			grid := make([]T, n)
			for i, value := range values {
				line, step := i/size, i%size
				grid[(line/after*size+step)*after+line%after] = value
			}
			text, column = core.FromDenseAxis(view(grid), size, after), core.Column{}
			if d.IntN(2) == 0 {
				text, column = core.FromDenseAxis(core.ColumnOf(make([]int16, n)), size, after), view(grid)
			}
		}
		got := measureAll(t, d, view, len(want), func(m core.Measures) error {
			if m.Of = column; len(found) == 1 {
				return text.Measure(ctx, found[0], m)
			}
			return text.MeasureMany(ctx, offsets, slices.All(found), m)
		})
		same(t, got, want, "seed", seed)
	}
}

func TestMeasuresAgreeWithTheOracle(t *testing.T) {
	null, inf, nan := core.Null, math.Inf(1), math.NaN()
	measuresAgree(t, core.FloatsOf[float64], -inf, inf, 0.25, -3, 7, 1<<30, nan, 0, math.Copysign(0, -1), math.Copysign(nan, -1))
	measuresAgree(t, core.FloatsOf[float32], float32(inf), -0.5, -4, 2, 9, float32(nan))
	measuresAgree(t, core.ColumnOf[int64], -1<<40, 5, 0, -1, int64(null))
	measuresAgree(t, core.ColumnOf[uint64], 1<<63, 3<<62, 0, null)
	measuresAgree(t, core.ColumnOf[int32], math.MinInt32, math.MaxInt32, 0)
	measuresAgree(t, core.ColumnOf[uint32], math.MaxUint32, 1, 0)
	measuresAgree(t, core.ColumnOf[int16], math.MinInt16, 3, -4)
	measuresAgree(t, core.ColumnOf[uint16], math.MaxUint16, 3, 4)
	measuresAgree(t, core.ColumnOf[int8], -128, 127, 0)
	measuresAgree(t, core.ColumnOf[uint8], 255, 128, 0)
}

// Some chunks are runs, after which coordinates start afresh.
func TestMeasuresOfIntervalsAgreeWithTheOracle(t *testing.T) {
	for seed := range rounds(1500) {
		d := newDice(seed)
		core.TuneMeasures(t, measure.Tuning{PageShift: pick(d, 0, 1, 3, 8), LeafShift: pick(d, 0, 1, 2, 6)})
		var chunks []core.Text
		var all []float64
		var want []string
		offsets, found, gaps := []int{0}, [][]core.Match(nil), pick(d, []uint64{0}, []uint64{0, 0, 1, 4}, []uint64{2})
		for range pick(d, 1, 3) {
			var rows []measuredRow[float64]
			var length, at uint64
			for range pick(d, 1, 1, 4) {
				var values []float64
				var starts, ends, lengths []uint64
				areRuns := d.IntN(5) == 0
				for range pick(d, 1, 2, 9, 60) {
					row := measuredRow[float64]{value: pick(d, -2, 0.5, 3, 8, math.NaN()), length: pick[uint64](d, 0, 1, 1, 3)}
					if areRuns {
						at = 0
					} else if at == 0 {
						at = pick[uint64](d, 1, 1<<40, math.MaxUint64-1<<20)
					} else {
						row.gap = pick(d, gaps...)
					}
					values, lengths, rows = append(values, row.value), append(lengths, row.length), append(rows, row)
					if length += row.gap + row.length; !areRuns {
						starts, ends, at = append(starts, at+row.gap), append(ends, at+row.gap+row.length), at+row.gap+row.length
					}
				}
				chunk := core.FromColumns(core.FloatsOf(values), core.ColumnOf(lengths))
				if !areRuns {
					chunk = core.FromIntervals(core.FloatsOf(values), d.coordinates(starts), d.coordinates(ends), 99)
				}
				chunks, all = append(chunks, chunk), append(all, values...)
			}
			matches := d.spans(length)
			offsets, found = append(offsets, len(all)), append(found, matches)
			for _, match := range matches {
				want = append(want, naiveStatistics(rows, match))
			}
		}
		got := measureAll(t, d, core.FloatsOf[float64], len(want), func(m core.Measures) error {
			m.Of = pick(d, core.Column{}, core.FloatsOf(all))
			return core.Concat(chunks...).MeasureMany(background, offsets, slices.All(found), m)
		})
		same(t, got, want, "seed", seed)
	}
}

// Measuring passes over rows that it does not need, so it may miss a fault. It must not be misled into a panic.
func TestMeasuringIntervalsOutOfOrderIsSafe(t *testing.T) {
	for seed := range rounds(2000) {
		d := newDice(seed)
		core.TuneMeasures(t, measure.Tuning{PageShift: pick(d, 0, 1, 3), LeafShift: pick(d, 0, 2)})
		starts, ends := make([]int64, 40), make([]int64, 40)
		for i := range starts {
			starts[i], ends[i] = 3*int64(i), 3*int64(i)+2
		}
		pick(d, starts, ends)[d.IntN(40)] = pick(d, d.Int64N(120), math.MinInt64, math.MaxInt64)
		text, matches := core.FromIntervals(core.ColumnOf(ends), core.ColumnOf(starts), core.ColumnOf(ends), 0), d.spans(119)
		err := text.Measure(background, matches, core.Measures{Sum: make([]float64, len(matches))})
		if errors.Is(err, core.ErrInternal) || err != nil && errorOf(text.Length(background)) == nil && !errors.Is(err, core.ErrInvalidArgument) {
			t.Fatal(seed, err)
		}
	}
}

func TestMeasuresOfJoinedTextsShareOneType(t *testing.T) {
	ctx, null := context.Background(), core.Null
	integers := core.Concat(
		core.FromRuns([]core.Run{{Symbol: math.MaxUint64, Length: 2}, {Symbol: core.Null, Length: 1}}),
		core.FromBytes([]byte{200}),
		core.FromDense(core.ColumnOf([]int8{1, 0}).Through([]uint64{7, 9})),
	)
	least, sum := make([]int64, 1), make([]float64, 1)
	check(t, integers.Measure(ctx, []core.Match{{End: 6}}, core.Measures{Min: core.ColumnOf(least), Sum: sum}))
	same(t, []float64{float64(least[0]), sum[0]}, []float64{-1, 214})

	mixed := core.Concat(integers, core.FromDense(core.FloatsOf([]float32{-1.5})), core.FromDense(core.ColumnOf([]int64{int64(null)})))
	lowest := make([]float64, 1)
	check(t, mixed.Measure(ctx, []core.Match{{End: 8}}, core.Measures{Min: core.FloatsOf(lowest), Sum: sum}))
	same(t, []float64{lowest[0], sum[0]}, []float64{-1.5, 212.5})
}

// Reading each match through would take 10^11 steps.
func TestLongOverlappingMatchesHaveAccurateSums(t *testing.T) {
	const n = 1 << 19
	values, lengths := slices.Repeat([]float64{0.1}, n), slices.Repeat([]uint64{1 << 40}, n)
	values[0], values[1], values[n-1] = 1e300, math.Inf(-1), math.Inf(1)
	matches := make([]core.Match, n/4)
	for i := range matches {
		matches[i] = core.Match{Start: uint64(2+i)<<40 + 1, End: uint64(n-1-i%1000) << 40}
	}
	sums := make([]float64, len(matches))
	check(t, core.FromColumns(core.FloatsOf(values), core.ColumnOf(lengths)).Measure(context.Background(), matches, core.Measures{Sum: sums}))
	for i, match := range matches {
		if want := 0.1 * float64(match.End-match.Start); !(math.Abs(sums[i]/want-1) < 1e-14) {
			t.Fatalf("match %d: got %v, want %v", i, sums[i], want)
		}
	}
}

func TestMeasuresNameWhatIsWrong(t *testing.T) {
	ctx, three := context.Background(), core.ColumnOf([]int32{1, 2, 3})
	runs, whole, sum := core.FromColumns(three, three), []core.Match{{End: 3}}, core.Measures{Sum: make([]float64, 1)}
	negative, great := core.ColumnOf([]int8{1, -1, 5}), core.ColumnOf([]uint64{1, core.MaxLength, 1})
	for words, got := range map[string]struct{ err, want error }{
		"the column has 2 numbers, and the text 3":    {runs.Measure(ctx, nil, core.Measures{Of: core.FloatsOf([]float32{1, 2})}), core.ErrInvalidArgument},
		"int32, so their min and max cannot be uint8": {runs.Measure(ctx, whole, core.Measures{Max: core.ColumnOf([]byte{0})}), core.ErrInvalidArgument},
		"take no table":            {runs.Measure(ctx, whole, core.Measures{Of: three.Through(nil)}), core.ErrInvalidArgument},
		"room for only 0 matches":  {runs.Measure(ctx, whole, core.Measures{Row: []int64{}}), core.ErrInvalidArgument},
		"match 0, from 0 to 7":     {runs.Measure(ctx, []core.Match{{End: 7}}, sum), core.ErrInvalidArgument},
		"match 0, from 0 to 4":     {core.FromDense(three).Measure(ctx, []core.Match{{End: 4}}, sum), core.ErrInvalidArgument},
		"match 0, from 2 to 1":     {runs.Measure(ctx, []core.Match{{Start: 2, End: 1}}, sum), core.ErrInvalidArgument},
		"matches of text 1, and 1": {runs.MeasureMany(ctx, []int{0, 3}, slices.All([][]core.Match{nil, nil}), sum), core.ErrInvalidArgument},
		"offset 1 is 4":            {runs.MeasureMany(ctx, []int{0, 4}, slices.All([][]core.Match{whole}), sum), core.ErrInvalidText},
		"text 1: run 0: invalid text: length -1": {
			core.FromColumns(three, negative).MeasureMany(ctx, []int{0, 1, 3}, slices.All([][]core.Match{nil, whole}), sum), core.ErrInvalidText,
		},
		"row 1: invalid text: it ends before": {core.FromIntervals(three, three, core.ColumnOf([]int{2, 1, 9}), 0).Measure(ctx, whole, sum), core.ErrInvalidText},
		"run 1: decoded length":               {core.FromColumns(three, great).Measure(ctx, whole, sum), core.ErrOverflow},
		"element 1: invalid text: code 2":     {core.FromDense(three.Through([]uint64{0, 0})).Measure(ctx, whole, sum), core.ErrInvalidText},
	} {
		if !errors.Is(got.err, got.want) || !strings.Contains(got.err.Error(), words) {
			t.Errorf("got %v, want %v with %q", got.err, got.want, words)
		}
	}
}

// cancelledAfter is cancelled once it has been asked so many times.
type cancelledAfter struct {
	context.Context
	asks int
}

func (c *cancelledAfter) Err() error {
	if c.asks--; c.asks < 0 {
		return context.Canceled
	}
	return nil
}

func TestMeasuringReportsAndCanBeCancelled(t *testing.T) {
	const n = 1 << 20
	ones := core.ColumnOf(slices.Repeat([]uint8{1}, n))
	for _, text := range []core.Text{core.FromDense(ones), core.FromColumns(ones, ones)} {
		for _, matches := range [][]core.Match{{{End: n}}, make([]core.Match, n)} {
			m := core.Measures{Count: make([]uint64, len(matches))}
			if err := text.Measure(&cancelledAfter{context.Background(), 3}, matches, m); err != context.Canceled {
				t.Errorf("got %v", err)
			}
			var last [2]uint64
			check(t, text.Measure(context.Background(), matches, m, core.WithProgress(func(done, total uint64) error {
				last = [2]uint64{done, total}
				return nil
			})))
			same(t, last[:], []uint64{n, n})
		}
	}
}

// Most matches are short, and some are long.
func BenchmarkMeasure(b *testing.B) {
	const n = 1 << 22
	d := newDice(1)
	values, starts, ends := make([]float64, n), make([]int64, n), make([]int64, n)
	for i := range values {
		values[i], starts[i], ends[i] = d.Float64(), 10*int64(i), 10*int64(i)+9
	}
	for _, c := range []struct {
		name  string
		text  core.Text
		scale uint64
	}{
		{"dense", core.FromDense(core.FloatsOf(values)), 1},
		{"runs", core.FromColumns(core.FloatsOf(values), core.ColumnOf(slices.Repeat([]int32{10}, n))), 10},
		{"intervals", core.FromIntervals(core.FloatsOf(values), core.ColumnOf(starts), core.ColumnOf(ends), 0), 10},
	} {
		for _, apart := range []uint64{30, 300} {
			var matches []core.Match
			for at := uint64(0); at < n-1000; at += d.Uint64N(2 * apart) {
				length := 1 + d.Uint64N(pick[uint64](d, 2, 2, 10, 10, 60))
				matches, at = append(matches, core.Match{Start: at * c.scale, End: (at + length) * c.scale}), at+length
			}
			m := core.Measures{ArgMax: make([]int64, len(matches)), Sum: make([]float64, len(matches))}
			b.Run(fmt.Sprint(c.name, "/", apart, " apart"), func(b *testing.B) {
				for b.Loop() {
					check(b, c.text.Measure(background, matches, m))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(matches)), "ns/match")
			})
		}
	}
}
