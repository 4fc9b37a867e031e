package core_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/oracle"
)

var ruleSymbols = core.WithSymbols(map[string]uint64{"a": 0, "b": 1, "c": 2})

var someValues = []float64{0, 1, 2, math.NaN(), -3}

var someClasses = []oracle.Class{
	{Source: "a", Has: func(v float64) bool { return v == 0 }},
	{Source: "b", Has: func(v float64) bool { return v == 1 }},
	{Source: "2", Has: func(v float64) bool { return v == 2 }},
	{Source: "null", Has: math.IsNaN},
	{Source: "[a b]", Has: func(v float64) bool { return v == 0 || v == 1 }},
	{Source: "[1..2]", Has: func(v float64) bool { return v >= 1 && v <= 2 }},
	{Source: "[^b]", Has: func(v float64) bool { return v != 1 }},
	{Source: "[^null false]", Has: func(v float64) bool { return v == v && v != 0 }},
	{Source: "[<0.5]", Has: func(v float64) bool { return v < 0.5 }},
	{Source: "[>-1&<=1 c]", Has: func(v float64) bool { return v > -1 && v <= 1 || v == 2 }},
}

func (d *dice) bounds(leastMin int) oracle.Bounds {
	b := oracle.Bounds{Min: leastMin + pick(d, 0, 0, 0, 1, 1, 2, 5)}
	b.Max = pick(d, -1, -1, b.Min, b.Min+1, b.Min+3, b.Min+8)
	return b
}

func (d *dice) step(classes []oracle.Class) oracle.Step {
	return oracle.Step{Class: pick(d, classes...), Bounds: d.bounds(pick(d, 0, 1, 1, 1, 1))}
}

func (d *dice) expression(depth int) oracle.Expression {
	var items oracle.Sequence
	for range pick(d, 1, 2, 2, 3, 4) {
		switch kind := d.IntN(16); {
		case kind < 4:
			items = append(items, oracle.Gap{Bounds: d.bounds(0)}, d.step(someClasses))
		case kind == 4:
			items = append(items, pick[oracle.Expression](d, oracle.Anchor("^"), oracle.Anchor("$"), oracle.Gap{Bounds: d.bounds(0)}))
		case kind < 7 && depth > 0:
			items = append(items, oracle.Choice{d.expression(depth - 1), d.expression(depth - 1)})
		case kind < 10 && depth > 0:
			least := d.IntN(3)
			items = append(items, oracle.Repeat{Of: d.expression(depth - 1), Bounds: oracle.Bounds{Min: least, Max: pick(d, -1, -1, least, least+2)}})
		default:
			items = append(items, d.step(someClasses))
		}
	}
	return items
}

// rule draws until it has one that compiles. The first shapes are those that have units of their own.
func (d *dice) rule(shape int) oracle.Rule {
	for {
		rule := oracle.Rule{Expression: d.expression(2), Lasting: pick(d, oracle.Bounds{Max: -1}, oracle.Bounds{Max: -1}, d.bounds(2))}
		switch step := d.step(someClasses); shape {
		case 0:
			bridge := oracle.Repeat{Of: oracle.Sequence{oracle.Gap{Bounds: d.bounds(0)}, step}, Bounds: oracle.Bounds{Max: -1}}
			rule.Expression = pick[oracle.Expression](d, step, oracle.Sequence{step, bridge}, oracle.Sequence{step, bridge, d.expression(0)},
				oracle.Sequence{d.expression(1), bridge})
		case 1:
			steps := oracle.Sequence{d.step(someClasses[:4]), d.step(someClasses[:3]), d.step(someClasses[:3]), d.step(someClasses[:3])}
			rule = oracle.Rule{Expression: steps[:1+d.IntN(len(steps))], Lasting: oracle.Bounds{Max: -1}}
		case 3:
			rule.Expression = oracle.Until{First: step, Second: d.step(someClasses)}
		case 2:
			rule.Expression = oracle.Sequence{pick(d, oracle.Sequence{}, oracle.Sequence{oracle.Anchor("^")}), rule.Expression, pick(d, oracle.Sequence{}, oracle.Sequence{oracle.Anchor("$")})}
		}
		if _, err := compileRules([]string{rule.Write(1)}, ruleSymbols); err == nil {
			return rule
		} else if !errors.Is(err, core.ErrInvalidPattern) {
			panic(err)
		}
	}
}

// relative returns a rule that shares units with another: one that lasts otherwise, or begins or ends as it does.
func (d *dice) relative(rule oracle.Rule, way int) oracle.Rule {
	for range 20 {
		other, bounds := rule, oracle.Bounds{Min: 1 + d.IntN(6), Max: pick(d, -1, 6+d.IntN(9))}
		switch way {
		case 0:
			other.Lasting = bounds
		case 1:
			other.Expression = oracle.Step{Class: someClasses[1], Bounds: bounds}
		case 2:
			other.Expression = oracle.Sequence{rule.Expression, d.expression(0)}
		default:
			other.Expression = oracle.Choice{rule.Expression, d.step(someClasses)}
		}
		if _, err := compileRules([]string{other.Write(1)}, ruleSymbols); err == nil && len(other.Write(1)) < 400 {
			return other
		}
	}
	return rule
}

func compileRules(rules []string, options ...core.Option) (*core.Dictionary, error) {
	b, err := core.NewBuilder(options...)
	if err == nil {
		err = b.AddRule(rules...)
	}
	if err != nil {
		return nil, err
	}
	return b.Compile(background)
}

type valueRun struct {
	value  float64
	length uint64
}

// valueLayout views runs in one of the forms, and types, that a text may have.
func (d *dice) valueLayout(runs []valueRun, mayBeDense bool) core.Text {
	if d.IntN(5) == 0 {
		cut := d.IntN(len(runs) + 1)
		return core.Concat(d.valueLayout(runs[:cut], mayBeDense), d.valueLayout(runs[cut:], mayBeDense))
	}
	dense, end := mayBeDense && d.IntN(3) == 0, uint64(0)
	var doubles []float64
	var singles []float32
	var symbols, lengths, ends []uint64
	for _, run := range runs {
		symbol, copies := uint64(int64(run.value)), uint64(1)
		if math.IsNaN(run.value) {
			symbol = core.Null
		}
		if dense {
			copies = run.length
		}
		for range copies {
			value := run.value
			if value == 0 || math.IsNaN(value) {
				value = math.Copysign(value, pick(d, -1.0, 1))
			}
			doubles, singles, symbols = append(doubles, value), append(singles, float32(value)), append(symbols, symbol)
		}
		end += run.length
		lengths, ends = append(lengths, run.length), append(ends, end)
	}
	column := pick(d, core.FloatsOf(doubles), core.FloatsOf(singles), core.ColumnOf(symbols), d.narrowColumn(symbols))
	if dense {
		return core.FromDense(column)
	}
	if d.IntN(6) == 0 {
		pairs := make([]core.Run, len(symbols))
		for i := range pairs {
			pairs[i] = core.Run{Symbol: symbols[i], Length: lengths[i]}
		}
		return core.FromRuns(pairs)
	}
	return pick(d, core.FromColumns(column, core.ColumnOf(lengths)), core.FromRunEnds(column, core.ColumnOf(ends)))
}

func converted[T core.Integer](values []uint64) core.Column {
	narrow := make([]T, len(values))
	for i, value := range values {
		narrow[i] = T(value)
	}
	return core.ColumnOf(narrow)
}

// narrowColumn holds small symbols in a narrow type, or as indexes into a table.
func (d *dice) narrowColumn(symbols []uint64) core.Column {
	signed := []func([]uint64) core.Column{converted[int8], converted[int16], converted[int32]}
	if !slices.Contains(symbols, core.Null) && d.IntN(2) == 0 {
		return pick(d, signed...)(symbols)
	}
	table, codes := make([]uint64, pick(d, 0, 0, 60)), make([]uint64, len(symbols))
	for i, symbol := range symbols {
		if !slices.Contains(table, symbol) {
			table = append(table, symbol)
		}
		codes[i] = uint64(slices.Index(table, symbol))
	}
	return pick(d, append(signed, converted[uint8], converted[uint16], converted[uint32], converted[uint64])...)(codes).Through(table)
}

type ruleTrial struct {
	*dice
	sources    []string
	dictionary *core.Dictionary
	text       []valueRun
	factor     uint64
	want       []core.Match
	seed       int
}

func (c *ruleTrial) String() string { return fmt.Sprintf("seed %d\n%q\n%v", c.seed, c.sources, c.text) }

func (c *ruleTrial) view(runs []valueRun) core.Text { return c.valueLayout(runs, c.factor == 1) }

// varyRuleEngine makes short texts cross blocks, and take each way of finding stretches, at each level of instructions.
func (d *dice) varyRuleEngine(t *testing.T) {
	core.VaryRuleEngine(t, pick(d, 1, 2, 5, 17, 70, 1<<14, 1<<14), pick(d, 0, 0, 32, 1<<20), pick(d, 0, 128))
	kernel.InUse = kernel.Level(d.IntN(int(kernel.Available) + 1))
	t.Cleanup(func() { kernel.InUse = kernel.Available })
}

func eachRuleTrial(t *testing.T, n int, test func(c *ruleTrial)) {
	matches := 0
	for seed := range rounds(n) {
		d := newDice(seed)
		d.varyRuleEngine(t)
		c := &ruleTrial{dice: d, seed: seed, factor: pick[uint64](d, 1, 1, 1<<40)}
		values, decoded := someValues[:pick(d, 2, 3, 3, 5)], []float64(nil)
		for range pick(d, 0, 2, 6, 12, 12, 25, 50) {
			run := valueRun{pick(d, values...), pick[uint64](d, 0, 1, 1, 1, 2, 3)}
			decoded = append(decoded, slices.Repeat([]float64{run.value}, int(run.length))...)
			c.text = append(c.text, valueRun{run.value, run.length * c.factor})
		}
		// Rules that never match add many cuts.
		var rules []oracle.Rule
		for i := range pick(d, 0, 0, 0, 0, 0, 30, 70) {
			class := oracle.Class{Source: fmt.Sprint(pick(d, 0.5, 100) + float64(i)/256), Has: func(float64) bool { return false }}
			rules = append(rules, oracle.Rule{Expression: oracle.Step{Class: class, Bounds: oracle.Bounds{Min: 1, Max: -1}}, Lasting: oracle.Bounds{Max: -1}})
		}
		for shape, n := d.IntN(8), pick(d, 1, 1, 2, 4, 9); n > 0; n-- {
			rules = append(rules, d.rule(pick(d, shape, shape, shape, -1, d.IntN(4))))
		}
		if until, ok := rules[len(rules)-1].Expression.(oracle.Until); ok && d.IntN(2) == 0 {
			rules = append(rules, oracle.Rule{Expression: pick(d, until.First, until.Second), Lasting: oracle.Bounds{Max: -1}})
		}
		for range pick(d, 0, 0, 0, 0, 3, 20) {
			rules = append(rules, d.relative(rules[len(rules)-1], seed%4))
		}
		for _, rule := range rules {
			c.sources = append(c.sources, rule.Write(c.factor))
		}
		c.dictionary, c.want = must(compileRules(c.sources, ruleSymbols)), oracle.FindRules(rules, decoded)
		for i := range c.want {
			c.want[i].Start, c.want[i].End = c.want[i].Start*c.factor, c.want[i].End*c.factor
		}
		matches += len(c.want)
		test(c)
	}
	if matches < rounds(n) {
		t.Fatalf("the trials had only %d matches", matches)
	}
}

func countsOf(matches []core.Match, patterns int) []uint64 {
	counts := make([]uint64, patterns)
	for _, m := range matches {
		counts[m.Pattern]++
	}
	return counts
}

func TestRulesAgreeWithTheOracleOnWholeTexts(t *testing.T) {
	core.UseTinyPieces(t)
	eachRuleTrial(t, 2500, func(c *ruleTrial) {
		d, threads := c.dictionary, core.WithThreads(pick(c.dice, 1, 3))
		same(t, must(d.FindAll(background, c.view(c.text), threads)), c.want, c)
		same(t, must(d.Count(background, c.view(c.text), threads)), countsOf(c.want, d.Len()), c)
		if must(d.Contains(background, c.view(c.text), threads)) != (len(c.want) > 0) {
			t.Fatal("Contains is wrong", c)
		}
		read := make([]core.Match, len(c.want)+1)
		same(t, read[:must(must(d.NewCursor(c.view(c.text))).Read(background, read))], c.want, c)

		one, other := c.view(c.text), c.view(c.text)
		both, offsets := core.Concat(one, other), []int{0, one.Len(), one.Len(), one.Len() + other.Len()}
		same(t, slices.Concat(must(d.FindMany(background, both, offsets, threads))...), slices.Concat(c.want, c.want), c)

		// Short texts in one array share a block, and must each get what they get alone.
		all := c.view(slices.Repeat(c.text, 3))
		offsets = []int{0}
		for range c.IntN(12) {
			offsets = append(offsets, c.IntN(all.Len()+1))
		}
		slices.Sort(offsets)
		texts := must(d.FindMany(background, all, offsets, threads))
		c.checkSummaries(t, d, all, offsets, texts, offsets, c)
		for i, found := range texts {
			same(t, found, must(d.FindMany(background, all, offsets[i:i+2]))[0], "text", i, offsets, c)
		}
	})
}

func TestRulesAgreeWithTheOracleInStreams(t *testing.T) {
	eachRuleTrial(t, 2500, func(c *ruleTrial) {
		other, s := must(core.Load(background, must(c.dictionary.MarshalBinary()))), c.dictionary.NewStream()
		var got []core.Match
		for fed := 0; fed <= len(c.text); {
			switch c.IntN(7) {
			case 0:
				s = must(other.Resume(s.Snapshot()))
			case 1:
				original := s
				s = s.Clone()
				original.Reset()
			case 2:
				same(t, slices.Concat(got, peek(s)), must(c.dictionary.FindAll(background, c.view(c.text[:fed]))), "peeking at", fed, c)
			case 3:
				some := make([]core.Match, pick(c.dice, 1, 2, 400))
				got = append(got, some[:s.Poll(some)]...)
			case 4:
				if s.FeedText(background, core.Concat(c.view(c.text), core.FromRuns([]core.Run{{Length: core.MaxLength}, {Length: 1}}))) == nil {
					t.Fatal("took a chunk that is too long", c)
				}
			default:
				next := fed + 1 + c.IntN(pick(c.dice, 1, 4, 40))
				check(t, s.FeedText(background, c.view(c.text[fed:min(next, len(c.text))])))
				fed = next
			}
		}
		s.Finish()
		must(s.Ready(background, c.IntN(3)))
		same(t, append(got, drain(must(other.Resume(s.Snapshot())))...), c.want, c)
	})
}

// Texts of many full blocks are too long for the oracle. So they are held against
// a stream that is fed a run at a time, as the trials above show to be right.
func TestRulesAgreeAcrossBlocks(t *testing.T) {
	for seed := range rounds(60) {
		d := newDice(seed)
		text, sources := make([]valueRun, 1+d.IntN(pick(d, 2000, 40_000))), []string{d.rule(d.IntN(5)).Write(1)}
		for i := range text {
			text[i] = valueRun{pick(d, 0, 1, 2, 0, 1, math.NaN()), pick[uint64](d, 0, 1, 1, 2, 3)}
		}
		text[d.IntN(len(text))].length = pick[uint64](d, 1, 40_000)
		for range pick(d, 0, 0, 3) {
			sources = append(sources, d.rule(-1).Write(1))
		}
		dictionary := must(compileRules(sources, ruleSymbols))
		s := dictionary.NewStream()
		var want []core.Match
		for i := range text {
			check(t, s.FeedText(background, d.valueLayout(text[i:i+1], false)))
			want = append(want, drain(s)...)
		}
		want = append(want, peek(s)...)
		same(t, must(dictionary.FindAll(background, d.valueLayout(text, true))), want, "seed", seed, sources)
		same(t, must(dictionary.Count(background, d.valueLayout(text, true))), countsOf(want, len(sources)), "seed", seed, sources)
		whole := d.valueLayout(text, true)
		d.checkSummaries(t, dictionary, whole, []int{0, whole.Len()}, [][]core.Match{want}, "seed", seed, sources)
		s.Reset()
		var got []core.Match
		for chunk := range slices.Chunk(text, 100+d.IntN(len(text))) {
			check(t, s.FeedText(background, d.valueLayout(chunk, true)))
			got = append(got, drain(s)...)
		}
		same(t, append(got, peek(s)...), want, "seed", seed, sources)
	}
}

func TestEveryShortTextAgreesWithSomeRules(t *testing.T) {
	d, rules, sources := newDice(1), make([]oracle.Rule, 12), make([]string, 12)
	for i := range rules {
		rules[i] = d.rule(i % 6)
		sources[i] = rules[i].Write(1)
	}
	dictionary := must(compileRules(sources, ruleSymbols))
	var extend func(text []float64)
	extend = func(text []float64) {
		same(t, must(dictionary.FindAll(background, core.FromDense(core.FloatsOf(text)))), oracle.FindRules(rules, text), sources, text)
		for value := 0.0; value < 3 && len(text) < 7; value++ {
			extend(append(text, value))
		}
	}
	extend(nil)
}
