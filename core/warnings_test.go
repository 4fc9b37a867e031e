package core_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/rlematch/rlematch/core"
)

func wantWarnings(t *testing.T, rule string, got []core.Warning, want []string) {
	t.Helper()
	fits := len(got) == len(want)
	for i := 0; fits && i < len(got); i++ {
		fits = strings.Contains(got[i].String(), want[i])
	}
	if !fits {
		t.Errorf("%s: got %q, want %q", rule, got, want)
	}
}

func TestDeadPartsOfRulesAreNamed(t *testing.T) {
	for rule, want := range map[string][]string{
		"[>=3] [>=1]?":                           {"rule 1, column 7: this step can never follow the one before"},
		"[>=3] [>=1]{,9} [<0]":                   {"as in [>=1&<3]"},
		"[>=3]{2,} [>= 1]*":                      {"as in [>= 1&<3]; or, for an event that goes on while the second holds, write [>=3] until: [<1]"},
		"[>=3]{5,} until: [<1]{9,} lasting {,4}": {"the rule spans at least 5 symbols"},
		"[>=1]? [>=3]":                           {"column 1: the next step can never follow this one"},
		"[>=1]? [>=3] [>=1]*":                    {"column 1:", "column 14:"},
		"0 ([<100]{,2} 0)* lasting {5,}":         {"column 4:", "column 15:"},
		"a (b | [a c] | null)":                   {"column 8:"},
		"([>=3] | [>=1])+":                       {"column 2: this group can never repeat"},
		"(a b a){1,3}":                           {"can never repeat"},
		"a ^ b":                                  {`column 3: this "^" can never hold`},
		"a (b | $ c)":                            {`column 8: this "$" can never hold`},
		"[<1&>5]":                                {`column 2: no number passes`},
		"[>2 <8]{3,}":                            {`column 5: every number passes one of these tests, since a space means "or"; for those between, write >2&<8`},
		"[^<1 <=8 null >9 >=2]":                  {"write >=2&<=8"},
		"a (.{,10s} a)*":                         {"column 4: this can never take any text"},
		"a b{,0.5} c":                            {"column 3: this can never take any text"},
		"a{,5} (b{3}|c{2}) lasting {9,}":         {"at most 8 symbols"},
		"(a{2,} b){3,} lasting {,4min}":          {"at least 9 symbols"},

		"0 ([1..99]{,2min} 0)* lasting {60min,}": nil,
		"^ [a b]? .{,15min} c":                   nil,
		"[<2 >8] . [<0 >=0] . [>2&<8 <5]":        nil,
		"(a | b)+ (c | $)":                       nil,
		"0 (1? 2? 3? 4? 0?){200}":                nil,
		"(^ | c) a (.* $ | b)":                   nil,
		"[a b] [b c] lasting {2}":                nil,
	} {
		d := must(compileRules([]string{"a", rule}, letters, core.WithUnit(30*time.Second, 1)))
		wantWarnings(t, rule, d.Warnings(), want)
		wantWarnings(t, rule, must(core.Load(background, must(d.MarshalBinary()))).Warnings(), want)
	}
	same(t, compile(t, literals("a")).Warnings(), nil)
}

func TestUntilWithoutItsColonIsNamed(t *testing.T) {
	named := core.WithSymbols(map[string]uint64{"until": core.FirstLabel})
	for rule, want := range map[string][]string{
		"[>=3] until [<1]":   {`column 7: until without a colon is a name; to end a match on another condition write "until:"`},
		`[>=3] "until" [<1]`: nil,
	} {
		wantWarnings(t, rule, must(compileRules([]string{rule}, named)).Warnings(), want)
	}
}

func TestMembersThatATypeCannotHoldAreNamed(t *testing.T) {
	const rule = `[<0 "x y"] [300 null] . [^0.5 a]`
	d := must(compileRules([]string{rule, rule}, letters))
	bytes, floats := core.ColumnOf([]uint8{0}), core.FromDense(core.FloatsOf([]float32{1}))
	for _, c := range []struct {
		text core.Text
		want []string
	}{
		{core.FromDense(bytes), []string{"column 2: <0 can never match, since the text holds integers from 0 to 255", `"x y"`, "300", "0.5"}},
		{core.FromDense(core.ColumnOf([]int16{})), []string{`"x y" can`, "0.5 can"}},
		{core.FromRuns(runsOf("a")), []string{"0.5 can"}},
		{floats, []string{`rule 0, column 5: "x y" can never match, since the text holds floats`}},
		{core.FromDense(bytes.Through([]uint64{math.MaxUint64, 300, core.Null})), []string{`"x y" can`, "0.5 can"}},
		{core.FromDense(bytes.Through([]uint64{0, 200})), []string{"<0 can never match, since the text holds integers from 0 to 200", `"x y"`, "300", "0.5"}},
		{core.FromDense(bytes.Through([]uint64{core.FirstLabel})), []string{"labels and no numbers", "300", "0.5", "a can"}},
		{core.Concat(floats, core.FromRuns(runsOf("a"))), nil},
	} {
		wantWarnings(t, rule, d.WarningsFor(c.text), c.want)
	}
}

// A step that is called dead must be one whose class can be emptied without changing any match.
func TestAStepThatIsCalledDeadTakesPartInNoMatch(t *testing.T) {
	warned := 0
	for seed := range rounds(600) {
		d := newDice(seed)
		source := d.rule(-1).Write(1)
		dictionary := must(compileRules([]string{source}, ruleSymbols))
		for _, warning := range dictionary.Warnings() {
			var column int
			if _, err := fmt.Sscanf(warning.Message, "column %d:", &column); err != nil || !strings.Contains(warning.Message, "never follow") {
				continue
			}
			rest := source[column-1:]
			without, err := compileRules([]string{source[:column-1] + "77" + rest[strings.Index(rest, "{"):]}, ruleSymbols)
			if err != nil {
				continue // 77 lies within a required neighbour's class
			}
			warned++
			values := make([]float64, 3000)
			for i := range values {
				values[i] = pick(d, someValues...)
			}
			text := core.FromDense(core.FloatsOf(values))
			same(t, must(without.FindAll(background, text)), must(dictionary.FindAll(background, text)), source, warning)
		}
	}
	if warned < rounds(600)/20 {
		t.Errorf("only %d steps were called dead", warned)
	}
}

func TestDurationsAreExact(t *testing.T) {
	for amount, want := range map[string]string{
		"30s": "30000000000", "1.5 m": "90000000000", "ms": "1000000", ".5us": "500", "1/44100s": "10000000/441", "1e6W": "604800000000000000000",
	} {
		same(t, []string{must(core.ParseDuration(amount)).RatString()}, []string{want}, amount)
	}
	for amount, words := range map[string]string{"": "expected a number", "5": "expected a unit", "5y": `no unit "y"`, "1h30m": "no unit", "1h 3": "nothing after", "-1s": "negative"} {
		wantError(t, errorOf(core.ParseDuration(amount)), core.ErrInvalidArgument, words)
	}
}

func FuzzDuration(f *testing.F) {
	f.Add("1/44100s")
	f.Add(".5e3 min")
	f.Fuzz(func(t *testing.T, amount string) {
		if nanoseconds, err := core.ParseDuration(amount); err == nil {
			if nanoseconds.Sign() < 0 {
				t.Fatal(nanoseconds)
			}
			must(compileRules([]string{"1{" + amount + ",} 2"}))
		}
	})
}
