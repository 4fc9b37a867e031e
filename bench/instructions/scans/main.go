// Command scans runs the scans whose instructions ../counter.c counts, and prints a line of JSON after each.
//
//	scans WORKLOADS ONLY
//
// WORKLOADS is a folder or empty, and ONLY a regular expression for text/dictionary.
package main

import (
	"context"
	"encoding/json"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

// Longer texts are cut short, since emulation is slow.
const mostItems = 1 << 19

var only *regexp.Regexp

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func count(text, dictionary string, b *core.Builder, t core.Text) {
	d := must(b.Compile(context.Background()))
	scan := func(visit func([]core.Match)) {
		check(d.Scan(context.Background(), t, func(m []core.Match) error { visit(m); return nil }, core.WithThreads(1)))
	}
	runtime.GC()
	var answer workload.Answer
	scan(answer.Add) // also fills the pools of buffers
	os.Getppid()
	scan(func([]core.Match) {})
	os.Getppid()
	check(json.NewEncoder(os.Stdout).Encode(map[string]any{"text": text, "dictionary": dictionary, "items": t.Len(), "answer": answer}))
}

func countDictionaries(name string, dictionaries []workload.Dictionary, t core.Text) {
	for _, d := range dictionaries {
		if only.MatchString(name + "/" + d.Name) {
			count(name, d.Name, must(d.Builder()), t)
		}
	}
}

// countLayouts searches one generated text in several forms.
func countLayouts() {
	w := workload.Generate(mostItems, 30)
	symbols, lengths := make([]int32, mostItems), make([]int64, mostItems)
	for i, run := range w.Text {
		symbols[i], lengths[i] = int32(run.Symbol), int64(run.Length)
	}
	countDictionaries("generated runs", w.Dictionaries, core.FromRuns(w.Text))
	countDictionaries("as columns", w.Dictionaries, core.FromColumns(core.ColumnOf(symbols), core.ColumnOf(lengths)))
	countDictionaries("as bytes", w.Dictionaries, core.FromBytes(must(core.Decode[byte](w.Text, math.MaxInt32))))
}

func countFolder(folder string) {
	for _, name := range must(workload.Names(folder)) {
		if slices.ContainsFunc(workload.DictionaryNames, func(d string) bool { return only.MatchString(name + "/" + d) }) {
			w := must(workload.Read(folder, name))
			countDictionaries(name, w.Dictionaries, core.FromRuns(w.Text[:min(len(w.Text), mostItems)]))
		}
	}
}

// countRules searches values that stay below 1 for 6 steps on average, and above it for 3.
func countRules() {
	random := rand.New(rand.NewPCG(1, 1))
	floats, doubles, lengths := make([]float32, mostItems), make([]float64, mostItems), make([]int64, mostItems)
	above := 0
	for i := range floats {
		if random.IntN(6-3*above) == 0 {
			above = 1 - above
		}
		floats[i], lengths[i] = float32(above)+random.Float32()/2, 1+random.Int64N(2)
		doubles[i] = float64(floats[i])
	}
	for _, text := range []struct {
		name string
		core.Text
	}{
		{"float32", core.FromDense(core.FloatsOf(floats))},
		{"float64", core.FromDense(core.FloatsOf(doubles))},
		{"float64 with lengths", core.FromColumns(core.FloatsOf(doubles), core.ColumnOf(lengths))},
	} {
		for _, rule := range []string{"[<1]{5,}", "[<1]{5,} (.{,2} [<1])*"} {
			if only.MatchString(text.name + "/" + rule) {
				b := must(core.NewBuilder())
				check(b.AddRule(rule))
				count(text.name, rule, b, text.Text)
			}
		}
	}
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: scans WORKLOADS ONLY")
	}
	runtime.LockOSThread()
	only = must(regexp.Compile(os.Args[2]))
	if folder := os.Args[1]; folder != "" {
		countFolder(folder)
		jobs := filepath.Join(folder, "../jobs")
		if _, err := workload.Names(jobs); err == nil {
			countFolder(jobs)
		}
	}
	countLayouts()
	countRules()
}
