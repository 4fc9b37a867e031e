package core_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/kernel"
)

func manyRules(n int, source func(i int) string) *core.Dictionary {
	sources := make([]string, n)
	for i := range sources {
		sources[i] = source(i)
	}
	return must(compileRules(sources))
}

// ruleFamilies make rules that never match a text of the symbols 0 to 4.
var ruleFamilies = map[string]func(i int) string{
	"thresholds":    func(i int) string { return fmt.Sprintf("[>=%v]{50000,}", 1+float64(i*7919%1000)/500) },
	"one beginning": func(i int) string { return fmt.Sprintf("1 .{,1000} %d", 5000+i) },
	"one body":      func(i int) string { return fmt.Sprintf("1 (.{,30} 1)* lasting {%d,}", 5000+i) },
	"one class":     func(i int) string { return fmt.Sprintf("1{%d} [7 8]", 1+i) },
	"sequences":     func(i int) string { return fmt.Sprintf("1 2{%d,} 3", 1000+i) },
}

func someStates(d *dice, n int) []core.Run {
	runs := make([]core.Run, n)
	for i := range runs {
		runs[i] = core.Run{Symbol: d.Uint64N(5), Length: 1 + d.Uint64N(100)}
	}
	return runs
}

func TestAnIdleStreamOfManyRulesIsSmall(t *testing.T) {
	d, out := newDice(0), make([]core.Match, 16)
	text := someStates(d, 5000)
	for name, source := range ruleFamilies {
		dictionary := manyRules(1000, source)
		streams, before := make([]*core.Stream, 50), liveBytes()
		for i := range streams {
			streams[i] = dictionary.NewStream()
			for range 4 {
				check(t, streams[i].Feed(text[d.IntN(2000):][:pick(d, 1, 30, 3000)]))
				streams[i].Poll(out)
			}
		}
		if each := (liveBytes() - before) / len(streams); each > 8<<10 {
			t.Errorf("%s: %d bytes for each", name, each)
		}
		runtime.KeepAlive(streams)
	}
}

func TestRulesShareWhatLiesInsideAGap(t *testing.T) {
	core.LowerMaxHeld(t, 10_000)
	d := manyRules(100, func(i int) string { return fmt.Sprintf("1 .{,1000000} %d", 100+i) })
	s, starts := d.NewStream(), slices.Repeat([]core.Run{run(1, 1), run(0, 1)}, 9000)
	check(t, s.Feed(starts))
	same(t, drain(s), nil)
	snapshot := s.Snapshot()
	if len(snapshot) > 12*9000 {
		t.Errorf("the snapshot has %d bytes", len(snapshot))
	}
	s = must(d.Resume(snapshot))
	check(t, s.Feed([]core.Run{run(177, 2)}))
	same(t, peek(s), matches([3]uint64{77, 0, 18_002}))
}

func TestContainsDoesNotWaitForAMatchToStopGrowing(t *testing.T) {
	core.LowerMaxHeld(t, 1000)
	text := core.FromBytes(append([]byte{1, 2}, slices.Repeat([]byte{3, 4}, 100_000)...))
	for rule, want := range map[string]bool{"1 .* 2": true, "1 .* 3 lasting {,9}": false, "1 .* 3 lasting {9,}": true} {
		same(t, []bool{must(must(compileRules([]string{rule})).Contains(background, text))}, []bool{want}, rule)
		same(t, []bool{must(must(compileRules([]string{rule, "3", "4"})).Contains(background, text))}, []bool{true}, rule)
	}
}

func TestARowOfOptionalStepsTakesLinearWork(t *testing.T) {
	var checks [2]int
	for i, repeats := range []int{20, 200} {
		work := &countedChecks{Context: background}
		must(must(compileRules([]string{fmt.Sprintf("0 (1? 2? 3? 4? 0?){%d}", repeats)})).Count(work, core.FromRuns(someStates(newDice(0), 5000))))
		checks[i] = work.checks
	}
	if checks[1] > 20*checks[0] {
		t.Errorf("the work grows from %d to %d", checks[0], checks[1])
	}
}

func TestAStepOfUntilMayAlsoBeARule(t *testing.T) {
	text := core.FromBytes(slices.Repeat([]byte{3, 3, 0, 0, 1, 3, 0}, 20))
	same(t, must(must(compileRules([]string{"3 until: 0", "0", "3"})).Count(background, text)), []uint64{40, 40, 40})
}

// Noise is read as planes, and a slow ramp by the walk.
func TestHundredsOfClassesCountWhatEachDoesAlone(t *testing.T) {
	d, values := newDice(0), make([]float64, 20_000)
	for i := range values {
		values[i] = float64(i / 40 % 300)
		if i < 1<<14 {
			values[i] = pick(d, float64(d.IntN(300)), float64(d.IntN(300)), float64(d.IntN(300)), math.NaN())
		}
	}
	source := func(i int) string {
		return fmt.Sprintf([]string{"[>=%d]{3,}", "[null <%d]{2,4}", "[^%d 7..9 >250]{5,}"}[i%3], i)
	}
	text := core.FromDense(core.FloatsOf(values))
	for i, count := range must(manyRules(300, source).Count(background, text)) {
		same(t, []uint64{count}, must(must(compileRules([]string{source(i)})).Count(background, text)), source(i))
	}
}

func TestAnArrayIsReadAlongAnyAxis(t *testing.T) {
	defer func() { kernel.InUse = kernel.Available }()
	core.UseTinyPieces(t)
	rules, patterns := must(compileRules([]string{"1{2,} (.{,2} 1)*", "^ 0 2"})), compile(t, literals("\x01\x01\x00", "\x02"))
	for seed := range rounds(200) {
		d := newDice(seed)
		kernel.InUse = kernel.Level(d.IntN(int(kernel.Available) + 1))
		outer, length, stride := pick(d, 1, 1, 3), pick(d, 1, 2, 9, 40, 365), pick(d, 1, 2, 11, 70, 300)
		if seed == 0 {
			outer, length, stride = 1, 1<<20+5, 2 // a line that is too long for a tile
		} else if seed == 1 {
			outer, length, stride = 1, 1<<18+5, 16 // and one that is too long for a usual tile of bits
		}
		array, lines, offsets := make([]uint64, outer*length*stride), []uint64(nil), []int{0}
		for i := range array {
			array[i] = d.Uint64N(3)
		}
		for line := range outer * stride {
			for step := range length {
				lines = append(lines, array[(line/stride*length+step)*stride+line%stride])
			}
			offsets = append(offsets, len(lines))
		}
		column := []func([]uint64) core.Column{converted[uint64], converted[uint8], converted[int16], converted[int32]}[seed%4]
		along, dictionary := core.FromDenseAxis(column(array), length, stride), pick(d, rules, patterns)
		if seed == 1 {
			dictionary = rules
		}
		want := must(dictionary.FindMany(background, core.FromDense(column(lines)), offsets))
		for i, got := range must(dictionary.FindMany(background, along, offsets, core.WithThreads(pick(d, 1, 2)))) {
			same(t, got, want[i], "seed", seed)
		}
		same(t, must(core.Concat(core.FromBytes([]byte{7}), along).Runs(background))[1:], core.Encode(lines), "seed", seed)
	}
	wantError(t, errorOf(core.FromDenseAxis(core.ColumnOf([]int{1, 2, 3}), 2, 1).Length(background)), core.ErrInvalidText, "3 symbols do not make")
}
