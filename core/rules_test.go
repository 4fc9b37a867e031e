package core_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rlematch/rlematch/core"
)

var letters = core.WithSymbols(map[string]uint64{"a": 'a', "b": 'b', "c": 'c', "x y": core.FirstLabel, "é": 'e'})

func TestRulesByExample(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	doubles := func(values ...float64) core.Text { return core.FromDense(core.FloatsOf(values)) }
	singles := func(values ...float32) core.Text { return core.FromDense(core.FloatsOf(values)) }
	integers := func(values ...uint64) core.Text { return core.FromDense(core.ColumnOf(values)) }
	words := func(text string) core.Text { return core.FromBytes([]byte(text)) }
	for _, c := range []struct {
		rule string
		text core.Text
		want []uint64 // starts and ends
	}{
		{"a+b*c?", words("aabcab"), []uint64{0, 4, 4, 6}},
		{"\uFEFF a\r\n.?\tb", words("abcab"), []uint64{0, 5}},
		{"a.{2}?b", words("abacbaccb"), []uint64{0, 2, 5, 9}},
		{"a.b", words("abcb"), []uint64{0, 4}},
		{"^ .{2,} $", words("abc"), []uint64{0, 3}},
		{"(^|c) a (b|$)", words("abbabca"), []uint64{0, 3, 5, 7}},
		{`é "x y"`, integers('e', core.FirstLabel), []uint64{0, 2}},
		{"a{1min,100s}", words("abaabaaabaaaa"), []uint64{2, 4, 5, 8}},
		{"a{0.5,1.5} lasting {,1e-2 h}", words("abaa"), []uint64{0, 1}},
		{"a{1m,1/36h} b{,.5D} c{min,1W}", words("aabccaaaabcc"), []uint64{0, 5}},
		{"[<0]", integers(1<<63, 0, core.FirstLabel, 0, core.Null, 0, math.MaxUint64), []uint64{0, 1, 6, 7}},
		{"18446744073709551615 [>-0.5&<1e30]", integers(math.MaxUint64, 0), []uint64{0, 2}},
		{"[>9007199254740992]", integers(1<<53, 1<<53+1), []uint64{1, 2}},
		{"[^null]", integers(core.Null, core.FirstLabel, 5), []uint64{1, 3}},
		{"[>=0.1]", singles(0.1, 0, math.Nextafter32(0.1, 0)), []uint64{0, 1}},
		{"[>0.1]", singles(0.1), nil},
		{"[>0.1]", doubles(float64(float32(0.1))), []uint64{0, 1}},
		{"[>0]", doubles(5e-324, 0, inf, nan), []uint64{0, 1, 2, 3}},
		{"[^<1e39]", singles(float32(inf), 3e38, float32(nan)), []uint64{0, 1, 2, 3}},
		{"a until: b", words("cacabbcaac"), []uint64{1, 4, 7, 10}},
		{"a{2,} until : b{2} lasting {5,}", words("aababbbcbbaabb"), []uint64{0, 8}},
		{"[>=3] until: [<1]", doubles(2, 3, nan, 2, 4, 0, 2), []uint64{1, 5}},
		{"16777216 until: 16777217", integers(1<<24, 1<<24+1, 0), []uint64{0, 1}},
		{"16777216 until: 16777217", singles(1<<24, 1<<24+1, 0), []uint64{0, 3}},
		{"a true", doubles('a', 1), []uint64{0, 2}},
	} {
		d := must(compileRules([]string{c.rule}, letters, core.WithUnit(30*time.Second, 1)))
		var got []uint64
		for _, m := range must(d.FindAll(background, c.text)) {
			got = append(got, m.Start, m.End)
		}
		same(t, got, c.want, c.rule)
	}
}

func TestFaultyRulesShowThePlaceAndTheCure(t *testing.T) {
	for rule, words := range map[string]string{
		"":                               "column 1: expected a step",
		"a | ":                           "column 5: expected a step",
		"(a":                             `column 1: this "(" is not closed`,
		"a)":                             `column 2: this ")" closes nothing`,
		"[a":                             `column 1: this "[" is not closed`,
		"[a, b]":                         "spaces separate them",
		"é >2":                           "column 3: a test goes in brackets",
		"1..3":                           "an interval goes in brackets",
		"[3..1]":                         "minimum is above the maximum",
		"[>a]":                           "expected a number",
		"1_TssA":                         `write a label in quotes`,
		`"\x"`:                           "not JSON",
		`"\ud800"`:                       "surrogate",
		"a\xff":                          "not UTF-8",
		"a{5,3}":                         "column 3: the minimum is above the maximum",
		"a{10s,20s}":                     "the minimum 1 is above the maximum 0",
		"a{5M}":                          `no unit "M"; there are`,
		"a{1/0s}":                        "divided by 0",
		"a{-1,}":                         "cannot be negative",
		"(a b){2s}":                      "count its repeats",
		"a lasting":                      "bounds after",
		"a lasting {3} b":                "end a rule",
		"(a lasting {3})":                "move it to the end",
		"a? b*":                          "can match empty text",
		"^ .* $":                         "can match empty text",
		"a? . b":                         "column 4: this gap can begin a match",
		"a .{,3} b?":                     "this gap can end a match",
		"a . b? . c":                     "column 8: this gap can meet a gap",
		"a .{2}+ b":                      "can meet a gap",
		"a z":                            `column 3: the name "z" has no symbol`,
		"[>=30] [>=20]":                  "as in [>=20&<30]\n    [>=30] [>=20]\n           ^",
		"a [^b]":                         "as in [^a b]",
		"[a b] a":                        "as in [b]",
		"a b until: c":                   "column 1: a rule with \"until:\" is one step",
		"a until: b | c":                 "column 10: a rule with \"until:\" is one step",
		"a until: $":                     "this is not one step",
		"a until:":                       "expected a step",
		"until: a":                       "a step is missing",
		"(a until: b)":                   "cannot stand in a group",
		"a until: b until: c":            "column 12: a rule with",
		"a? until: b":                    "column 1: a step beside \"until:\" cannot be absent",
		"a until: b{,3}":                 "cannot be absent",
		"[>=3] until: [<5]":              "share a value, which would both begin and end a match; leave it out of one, as in [<5&<3]",
		"[>1] until: [<2]":               "share a value",
		"[^a] until: null":               "share a value",
		"a until b":                      `has no symbol; give it one before compiling; note that until without a colon`,
		"(a b a){2}":                     "they have one class",
		strings.Repeat(" ", 999) + "a a": "column 1002",
	} {
		_, err := compileRules([]string{"a", rule}, letters, core.WithUnit(30*time.Second, 1))
		wantError(t, err, core.ErrInvalidPattern, "rule 1, ")
		wantError(t, err, core.ErrInvalidPattern, words)
		if index, ok := core.PatternOf(err); !ok || index != 1 {
			t.Errorf("%q: the error is about rule %d, %v", rule, index, ok)
		}
	}
	for rule, words := range map[string]string{
		"(a b){513}":                       "at most 1024 steps",
		"(((a b){999}){999}){1e300}":       "at most 1024 steps",
		strings.Repeat("a b ", 1<<17):      "at most 1024 steps",
		strings.Repeat("(", 1<<19):         "at most 64 deep",
		"[>1e999999999]":                   "exponent",
		strings.Repeat(" ", 1<<20) + "a b": "at most 1048576 bytes",
	} {
		wantError(t, errorOf(compileRules([]string{rule}, letters)), core.ErrLimit, words)
	}
	must(compileRules([]string{"(a? b?){511} c"}, letters))
}

func TestWhatRulesCannotDoIsRefused(t *testing.T) {
	b := must(core.NewBuilder())
	check(t, b.AddRule("1{1s}"))
	wantError(t, b.AddRule("2", "("), core.ErrInvalidPattern, "rule 2")
	wantError(t, b.Add(runsOf("a")), core.ErrInvalidArgument, "not both")
	d, text := must(b.Compile(background)), core.FromRuns([]core.Run{run(1, 44100)})
	wantError(t, errorOf(d.Count(background, text)), core.ErrInvalidPattern, "give the rules a unit")
	wantError(t, errorOf(d.NewCursor(text)), core.ErrInvalidPattern, "give the rules a unit")
	wantError(t, d.NewStream().FeedText(background, text), core.ErrInvalidPattern, "give the rules a unit")
	wantError(t, errorOf(d.NewReplacer([][]core.Run{nil})), core.ErrInvalidArgument, "rules cannot be replaced")
	d = must(d.ForUnit(background, time.Second, 44100, true))
	same(t, must(d.Count(background, text)), []uint64{1})
	wantError(t, errorOf(d.ForUnit(background, time.Second, 1, false)), core.ErrInvalidArgument, "10ms/441, and the text's is 1s")
	wantError(t, errorOf(must(compileRules([]string{"1{0,5} 2"})).ForUnit(background, 1, 1, true)), core.ErrInvalidPattern, "column 5: times need a unit")
	wantError(t, errorOf(compileRules([]string{"1"}, core.WithKind(core.Earliest))), core.ErrInvalidArgument, "kind earliest")

	floats := core.FloatsOf([]float32{1})
	wantError(t, errorOf(compile(t, literals("a")).Count(background, core.FromDense(floats))), core.ErrInvalidText, "only rules")
	wantError(t, errorOf(d.Count(background, core.FromColumns(floats, floats))), core.ErrInvalidText, "not floats")
	wantError(t, errorOf(d.Count(background, core.FromColumns(floats, core.ColumnOf([]int8{-1})))), core.ErrInvalidText, "run 0: invalid text: length -1")
}

func TestAStreamOfRulesHandsOverWhatIsDecided(t *testing.T) {
	for _, c := range []struct {
		rule, early, enough string
	}{
		{"a", "aa", "b"},
		{"a (.{,3} a)*", "abbb", "b"},
		{"a b{,2}", "abb", "b"},
		{"a | [a b]{,3} c", "abb", "b"},
		{"a until: b{3,}", "abbcbb", "b"},
		{"a until: b{2,3}", "abbb", "c"},
	} {
		s := must(compileRules([]string{c.rule}, letters)).NewStream()
		check(t, s.Feed(runsOf(c.early)))
		early := drain(s)
		check(t, s.Feed(runsOf(c.enough)))
		if late := drain(s); len(early) != 0 || len(late) != 1 {
			t.Errorf("%s: %v, and then %v", c.rule, early, late)
		}
	}
}

func TestWhatRulesHoldBackIsLimited(t *testing.T) {
	core.LowerMaxHeld(t, 10_000)
	d, chunk := must(compileRules([]string{"c (.* c)*", "a"}, letters)), runsOf(strings.Repeat("ab", 3000))
	s, out := d.NewStream(), make([]core.Match, 8)
	err, fed := s.Feed(runsOf("c")), 0
	for ; err == nil; fed++ {
		check(t, s.Feed(chunk))
		_, err = s.PollContext(background, out)
	}
	wantError(t, err, core.ErrLimit, "more than 10000 matches wait behind that of rule 0 at 0")
	wantError(t, s.Feed(chunk), core.ErrLimit, "wait behind")
	s.Finish()
	if len(drain(s)) != 1+3000*fed {
		t.Error("finishing lost matches")
	}
	long := core.FromRuns(slices.Concat(runsOf("c"), slices.Repeat(chunk, 20)))
	wantError(t, errorOf(d.FindAll(background, long)), core.ErrLimit, "wait behind")
	same(t, must(d.Count(background, long)), []uint64{1, 60_000})
	wantError(t, errorOf(must(compileRules([]string{"a .{1e6,2e6} c"}, letters)).Count(background, long)), core.ErrLimit, "inside gaps")

	// An event that goes on, and a gap without a maximum, take no more room as they do.
	s = must(compileRules([]string{"a (.{,3} a)*", "a .{1e9,} c", "b .* c"}, letters)).NewStream()
	for range 20 {
		check(t, s.Feed(chunk))
		must(s.PollContext(background, out))
	}
	if size := len(s.Snapshot()); size > 200 {
		t.Errorf("the stream holds %d bytes", size)
	}
}

// These files were written by format 2, and must open for ever.
var (
	savedRules        = must(os.ReadFile("testdata/dictionary-2.rlem"))
	savedRuleSnapshot = must(os.ReadFile("testdata/snapshot-2.rlem"))
)

func TestFormat2(t *testing.T) {
	d := must(compileRules([]string{"a{1min,} (.{,3} a{1min,})*", "b .{2,9} [<0.5]", "^ a"}, letters, core.WithUnit(time.Minute, 2), core.WithMetadata([]byte("names"))))
	s := d.NewStream()
	check(t, s.Feed(runsOf("aabaab")))
	must(s.Ready(background, 5))
	check(t, s.FeedText(background, core.FromDense(core.FloatsOf([]float32{0.25}))))
	same(t, must(d.MarshalBinary()), savedRules)
	for _, s := range []*core.Stream{s, must(must(core.Load(background, savedRules)).Resume(savedRuleSnapshot))} {
		check(t, s.Feed(runsOf("aac")))
		s.Finish()
		same(t, drain(s), matches([3]uint64{2, 0, 2}, [3]uint64{1, 2, 7}, [3]uint64{0, 0, 9}))
	}
}

// This file was written by format 3, and must open for ever.
var savedSharedGaps = must(os.ReadFile("testdata/snapshot-3.rlem"))

func rulesThatShareAGap() *core.Dictionary {
	return must(compileRules([]string{"a .{,9} b{3}", "a .{,9} c"}, letters))
}

func TestFormat3(t *testing.T) {
	d := rulesThatShareAGap()
	s := d.NewStream()
	check(t, s.Feed(runsOf("ababb")))
	same(t, drain(s), matches())
	same(t, s.Snapshot(), savedSharedGaps)
	s = must(d.Resume(savedSharedGaps))
	check(t, s.Feed(runsOf("bc")))
	s.Finish()
	same(t, drain(s), matches([3]uint64{0, 0, 6}, [3]uint64{1, 0, 7}))
}

func FuzzRule(f *testing.F) {
	for _, rule := range []string{"[>=2] (.{,30} [>=2])* lasting {200,}", `^ [^a null 1..3]? .{1s,2min} ("x y" | b{2})+ $`, "(a b){2,3}c", "a{2,} until: [^a]{2} lasting {3,}"} {
		f.Add(rule)
	}
	text := runsOf("aabcabbbcaab")
	f.Fuzz(func(t *testing.T, rule string) {
		d, err := compileRules([]string{rule}, letters, core.WithUnit(time.Second, 1))
		if err != nil {
			if !errors.Is(err, core.ErrInvalidPattern) && !errors.Is(err, core.ErrLimit) || len(err.Error()) > 1000 {
				t.Fatal(err)
			}
			return
		}
		s := must(core.Load(background, must(d.MarshalBinary()))).NewStream()
		check(t, s.Feed(text))
		same(t, peek(s), find(d, text))
	})
}

func FuzzLoadRules(f *testing.F) {
	const digestField = 1 + 32
	f.Add(payloadOf(savedRules), payloadOf(savedRuleSnapshot)[digestField:], false)
	f.Add(payloadOf(must(rulesThatShareAGap().MarshalBinary())), payloadOf(savedSharedGaps)[digestField:], true)
	f.Fuzz(func(t *testing.T, dictionary, rest []byte, isFormat3 bool) {
		d, err := core.Load(background, frame(savedRules, 2, dictionary))
		if err != nil {
			if !errors.Is(err, core.ErrLimit) {
				wantRefusal(t, err)
			}
			return
		}
		format := map[bool]uint32{false: 2, true: 3}[isFormat3]
		s, err := d.Resume(frame(savedRuleSnapshot, format, append(payloadOf(d.NewStream().Snapshot())[:digestField], rest...)))
		wantRefusal(t, err)
		if err != nil {
			return
		}
		_ = s.Feed(runsOf("aacb")) // it may be finished, full, or without a unit
		for _, m := range peek(s) {
			if m.Pattern >= d.Len() || m.Start >= m.End || m.End > s.Position() {
				t.Fatalf("%v in a text of %d", m, s.Position())
			}
		}
		must(d.Resume(s.Snapshot()))
	})
}
