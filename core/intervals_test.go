package core_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/oracle"
)

// rows are intervals, as the indexes of some runs, and their coordinates.
type rows struct {
	kept         []int
	starts, ends []uint64
}

// rowsOf leaves out all, most or some of the runs that may be gaps, but never the first or the last.
func (d *dice) rowsOf(n int, run func(i int) (length uint64, mayBeGap bool)) (r rows) {
	at, rarity := pick[uint64](d, 0, 0, 7, 1<<40, math.MaxUint64-20), pick(d, 1, 1, 2, 60)
	for i := range n {
		length, mayBeGap := run(i)
		if !mayBeGap || i == 0 || i == n-1 || d.IntN(rarity) > 0 {
			r.kept, r.starts, r.ends = append(r.kept, i), append(r.starts, at), append(r.ends, at+length)
		}
		at += length
	}
	return r
}

// coordinates are in one of the types that can hold them.
func (d *dice) coordinates(values []uint64) core.Column {
	if slices.ContainsFunc(values, func(value uint64) bool { return int64(value) < 0 }) {
		if column, ok := columnOf[int32](values); ok && d.IntN(2) == 0 {
			return column
		}
		return converted[int64](values)
	}
	return pick(d, converted[int64](values), d.column(values))
}

// cut returns the rows as chunks that go on from each other.
func (d *dice) cut(r rows, view func(kept []int, starts, ends core.Column) core.Text) (chunks []core.Text) {
	for from, greatest := 0, pick(d, 2, 30, 5000, 50_000); from < len(r.kept); {
		to := min(from+d.IntN(greatest+1), len(r.kept))
		chunks, from = append(chunks, view(r.kept[from:to], d.coordinates(r.starts[from:to]), d.coordinates(r.ends[from:to]))), to
	}
	return chunks
}

func (d *dice) asIntervals(runs []core.Run) []core.Text {
	gap := pick(d, d.symbols...)
	r := d.rowsOf(len(runs), func(i int) (uint64, bool) { return runs[i].Length, runs[i].Symbol == gap })
	return d.cut(r, func(kept []int, starts, ends core.Column) core.Text {
		var symbols, codes []uint64
		for _, i := range kept {
			symbols, codes = append(symbols, runs[i].Symbol), append(codes, uint64(slices.Index(d.symbols, runs[i].Symbol)))
		}
		return core.FromIntervals(pick(d, d.column(symbols), d.column(codes).Through(d.symbols)), starts, ends, gap)
	})
}

func symbolOf(value float64) uint64 {
	if math.IsNaN(value) {
		return core.Null
	}
	return uint64(int64(value))
}

func (d *dice) valuesAsIntervals(runs []valueRun) []core.Text {
	gap := pick(d, 0, 1, math.NaN())
	r := d.rowsOf(len(runs), func(i int) (uint64, bool) { return runs[i].length, symbolOf(runs[i].value) == symbolOf(gap) })
	return d.cut(r, func(kept []int, starts, ends core.Column) core.Text {
		var doubles []float64
		var singles []float32
		var symbols []uint64
		for _, i := range kept {
			value := runs[i].value
			doubles, singles, symbols = append(doubles, value), append(singles, float32(value)), append(symbols, symbolOf(value))
		}
		column := pick(d, core.FloatsOf(doubles), core.FloatsOf(singles), core.ColumnOf(symbols), d.narrowColumn(symbols))
		return pick(d, core.FromIntervals(column, starts, ends, symbolOf(gap)),
			core.FromIntervals(column, starts, ends, gap), core.FromIntervals(column, starts, ends, float32(gap)))
	})
}

// checkChunks searches chunks as one text, as a stream, and as two texts end to end, of which the second goes back.
func (d *dice) checkChunks(t *testing.T, dictionary *core.Dictionary, chunks []core.Text, want []core.Match, about ...any) {
	t.Helper()
	whole, threads := core.Concat(chunks...), core.WithThreads(pick(d, 1, 3))
	same(t, must(dictionary.FindAll(background, whole, threads)), want, about...)
	same(t, must(dictionary.Count(background, whole, threads)), countsOf(want, dictionary.Len()), about...)
	for _, found := range must(dictionary.FindMany(background, core.Concat(whole, whole), []int{0, whole.Len(), 2 * whole.Len()}, threads)) {
		same(t, found, want, about...)
	}
	var got []core.Match
	s := dictionary.NewStream()
	for i, chunk := range chunks {
		check(t, s.FeedText(background, chunk))
		if d.IntN(2) == 0 {
			got = append(got, drain(s)...)
		}
		if i < 10 {
			s = pick(d, s, s.Clone(), must(dictionary.Resume(s.Snapshot())))
		}
	}
	s.Finish()
	same(t, append(got, drain(s)...), want, about...)
}

func TestPatternsOnIntervalsAgreeWithTheOracle(t *testing.T) {
	core.UseTinyPieces(t)
	eachTrial(t, 700, func(c *trial) {
		chunks := c.asIntervals(c.text)
		c.checkChunks(t, c.dictionary, chunks, c.want, c)
		same(t, must(core.Concat(chunks...).Runs(background)), core.Encode(oracle.Decode(c.text)), c)
		for _, chunk := range chunks {
			same(t, []uint64{must(chunk.Length(background))}, []uint64{uint64(len(oracle.Decode(must(chunk.Runs(background)))))}, c)
		}
	})
}

func TestRulesOnIntervalsAgreeWithTheOracle(t *testing.T) {
	eachRuleTrial(t, 900, func(c *ruleTrial) { c.checkChunks(t, c.dictionary, c.valuesAsIntervals(c.text), c.want, c) })
}

// These are too long for the oracle, and are held against the same runs in other layouts.
func TestRulesOnIntervalsAgreeAcrossBlocks(t *testing.T) {
	for seed := range rounds(40) {
		d := newDice(seed)
		text, lengths := make([]valueRun, 1+d.IntN(20_000)), pick(d, []uint64{1, 2, 3}, []uint64{0, 1, 1, 2, 3})
		for i := range text {
			text[i] = valueRun{pick(d, 0, 1, 2, 0, 1, math.NaN()), pick(d, lengths...)}
		}
		dictionary := must(compileRules([]string{d.rule(d.IntN(4)).Write(1), "null{2,} 1"}, ruleSymbols))
		d.checkChunks(t, dictionary, d.valuesAsIntervals(text), must(dictionary.FindAll(background, d.valueLayout(text, false))), "seed", seed)
	}
}

func TestRecordsOfIntervalsShareABlock(t *testing.T) {
	for seed := range rounds(300) {
		d := newDice(seed)
		d.varyRuleEngine(t)
		dictionary := must(compileRules([]string{d.rule(d.IntN(4)).Write(1), "null", "1 null{,2} 2"}, ruleSymbols))
		var symbols, starts, ends []int16
		var want [][]core.Match
		offsets := []int{0}
		for range d.IntN(40) {
			var runs []core.Run
			at := int16(d.IntN(50) - 25)
			for i := range pick(d, 0, 1, 2, 5, 40) {
				gap, length, symbol := pick[int16](d, 0, 0, 0, 1, 3)*int16(min(i, 1)), pick[int16](d, 0, 1, 1, 2, 3), d.IntN(3)
				symbols, starts, ends, at = append(symbols, int16(symbol)), append(starts, at+gap), append(ends, at+gap+length), at+gap+length
				runs = append(runs, core.Run{Symbol: core.Null, Length: uint64(gap)}, core.Run{Symbol: uint64(symbol), Length: uint64(length)})
			}
			want, offsets = append(want, find(dictionary, runs)), append(offsets, len(starts))
		}
		all := core.FromIntervals(core.ColumnOf(symbols), core.ColumnOf(starts), core.ColumnOf(ends), core.Null)
		counts := make([]uint64, 3*len(want))
		check(t, dictionary.CountMany(background, all, offsets, counts))
		for i, found := range must(dictionary.FindMany(background, all, offsets)) {
			same(t, found, want[i], "seed", seed, "text", i)
			same(t, counts[3*i:][:3], countsOf(found, 3), "seed", seed, "text", i)
		}
	}
}

func TestFaultsInIntervalsNameTheirRow(t *testing.T) {
	core.UseTinyPieces(t)
	const n, row = 6000, 5003
	dictionaries := []*core.Dictionary{compile(t, literals("ab")), must(compileRules([]string{"[>7]"}))}
	for _, c := range []struct {
		spoil func(codes []uint8, starts, ends []int64)
		want  error
		words string
	}{
		{func(_ []uint8, starts, _ []int64) { starts[row] -= 5 }, core.ErrInvalidText, "row 5003: invalid text: it starts at 50025, and the row before"},
		{func(_ []uint8, starts, _ []int64) { starts[row] = math.MinInt64 }, core.ErrInvalidText, "row 5003: invalid text: it starts at"},
		{func(_ []uint8, _, ends []int64) { ends[row] = 9 }, core.ErrInvalidText, "row 5003: invalid text: it ends before it starts, at 9 from 50030"},
		{func(_ []uint8, starts, ends []int64) { starts[row], ends[row] = math.MaxInt64, math.MinInt64 }, core.ErrInvalidText, "row 5003: invalid text: it ends"},
		{func(codes []uint8, _, _ []int64) { codes[row] = 2 }, core.ErrInvalidText, "row 5003: invalid text: code 2"},
		{func(_ []uint8, starts, _ []int64) { starts[0] = 50_032 - math.MaxInt64 }, core.ErrOverflow, "row 5003: "},
	} {
		for _, length := range []int64{10, 7} {
			codes, starts, ends := make([]uint8, n), make([]int64, n), make([]int64, n)
			for i := range starts {
				codes[i], starts[i], ends[i] = uint8(i%2), 10*int64(i), 10*int64(i)+length
			}
			c.spoil(codes, starts, ends)
			text := core.FromIntervals(core.ColumnOf(codes).Through([]uint64{4, 5}), core.ColumnOf(starts), core.ColumnOf(ends), 0)
			wantError(t, errorOf(text.Length(background)), c.want, c.words)
			if codes[row] < 2 {
				bare := core.FromIntervals(core.ColumnOf(codes), core.ColumnOf(starts), core.ColumnOf(ends), 0)
				wantError(t, errorOf(bare.Length(background)), c.want, c.words)
			}
			for _, d := range dictionaries {
				wantError(t, errorOf(d.FindAll(background, text)), c.want, c.words)
				wantError(t, errorOf(d.Count(background, text, core.WithThreads(3))), c.want, c.words)
				wantError(t, d.NewStream().FeedText(background, text), c.want, c.words)
				wantError(t, errorOf(d.FindMany(background, text, []int{0, 0, n})), c.want, "text 1: "+c.words)
			}
		}
	}
	one, two, great := core.ColumnOf([]int{1}), core.ColumnOf([]int{1, 2}), core.ColumnOf([]uint64{1 << 63})
	for _, d := range dictionaries {
		wantError(t, errorOf(d.Count(background, core.FromIntervals(one, two, one, 0))), core.ErrInvalidText, "1 symbols, 2 starts and 1 ends")
		wantError(t, errorOf(d.Count(background, core.FromIntervals(one, core.FloatsOf([]float64{1}), one, 0))), core.ErrInvalidText, "not floats")
		wantError(t, errorOf(d.Count(background, core.FromIntervals(one, great, great, 0))), core.ErrInvalidText, "row 0: invalid text: a start or an end is above")
	}
	wantError(t, errorOf(dictionaries[0].Count(background, core.FromIntervals(one, one, one, 0.5))), core.ErrInvalidText, "only rules")
}

func oneInterval(symbol byte, start, end int) core.Text {
	return core.FromIntervals(core.ColumnOf([]byte{symbol}), core.ColumnOf([]int{start}), core.ColumnOf([]int{end}), '-')
}

func TestChunksOfIntervalsGoOnFromEachOther(t *testing.T) {
	d := compile(t, literals("a--b"), core.WithKind(core.LeftmostFirst))
	s := d.NewStream()
	check(t, s.FeedText(background, oneInterval('a', -9, -4)))
	// This file was written by format 4, and must open for ever.
	for _, s := range []*core.Stream{s, must(d.Resume(must(os.ReadFile("testdata/snapshot-4.rlem"))))} {
		wantError(t, s.FeedText(background, oneInterval('b', -5, 0)), core.ErrInvalidText, "the row before it ends at -4")
		check(t, s.FeedText(background, oneInterval('b', -2, 0)))
		// After another layout, coordinates start afresh.
		check(t, s.Feed(runsOf("a--")))
		check(t, s.FeedText(background, oneInterval('b', -100, -99)))
		s.Finish()
		same(t, drain(s), []core.Match{{Start: 4, End: 8}, {Start: 9, End: 13}})
	}
	r := must(d.NewReplacer([][]core.Run{runsOf("x")}))
	out := slices.Concat(must(r.Feed(background, oneInterval('a', 0, 2))), must(r.Feed(background, oneInterval('b', 4, 5))), must(r.Finish(background)))
	same(t, out, runsOf("ax"))
}

func TestWarningsCountTheGap(t *testing.T) {
	d, bytes := must(compileRules([]string{"300", "-1"})), core.ColumnOf([]uint8{1})
	if warnings := d.WarningsFor(core.FromIntervals(bytes, bytes, bytes, -1)); len(warnings) != 1 || warnings[0].Rule != 0 {
		t.Fatal(warnings)
	}
}

func BenchmarkIntervals(b *testing.B) {
	const n = 1 << 21
	d := newDice(1)
	rule, patterns := must(compileRules([]string{"[>=2] (.{,30} [>=2])* lasting {200,}"})), compile(b, literals("\x00\x01\x01\x02\x00"))
	for _, c := range []struct {
		name   string
		rarity int
	}{{"no gaps", math.MaxInt}, {"one in 1000", 1000}, {"one in 30", 30}, {"one in 3", 3}, {"all gapped", 1}} {
		values, symbols, starts, ends, at := make([]float64, n), make([]uint8, n), make([]int64, n), make([]int64, n), int64(0)
		for i := range values {
			if d.IntN(c.rarity) == 0 {
				at += 1 + d.Int64N(20)
			}
			values[i], symbols[i], starts[i], ends[i] = d.ExpFloat64()/2, uint8(i%2+2*d.IntN(4)), at, at+1+d.Int64N(50)
			at = ends[i]
		}
		for name, search := range map[string]struct {
			*core.Dictionary
			core.Column
		}{"rule": {rule, core.FloatsOf(values)}, "literal": {patterns, core.ColumnOf(symbols)}} {
			text := core.FromIntervals(search.Column, core.ColumnOf(starts), core.ColumnOf(ends), core.Null)
			b.Run(name+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					must(search.Count(background, text))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/row")
			})
		}
	}
}
