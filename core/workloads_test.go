package core_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

var workloadFolder = os.Getenv("RLEMATCH_WORKLOADS")

// workloads are the real ones if there are any, and otherwise generated.
var workloads = sync.OnceValue(func() (all []workload.Workload) {
	if workloadFolder == "" {
		return []workload.Workload{workload.Generate(1<<18, 2), workload.Generate(1<<18, 100)}
	}
	for _, name := range must(workload.Names(workloadFolder)) {
		all = append(all, must(workload.Read(workloadFolder, name)))
	}
	return all
})

func compileWorkload(d workload.Dictionary, options ...core.Option) *core.Dictionary {
	return must(must(d.Builder(options...)).Compile(background))
}

func TestRealWorkloads(t *testing.T) {
	if workloadFolder == "" || testing.Short() {
		t.Skip("needs RLEMATCH_WORKLOADS, and time")
	}
	expected, d := must(workload.Expected(workloadFolder)), newDice(0)
	for _, w := range workloads() {
		for _, patterns := range w.Dictionaries {
			for _, kind := range kinds {
				question := workload.Question{Workload: w.Name, Dictionary: patterns.Name, Kind: kind.String()}
				want, asked := expected[question]
				if !asked {
					continue
				}
				delete(expected, question)
				var threaded, streamed workload.Answer
				scan := func(dictionary *core.Dictionary, into *workload.Answer) {
					add := func(batch []core.Match) error { into.Add(batch); return nil }
					check(t, dictionary.Scan(background, core.FromRuns(w.Text), add, core.WithThreads(2)))
				}
				dictionary := compileWorkload(patterns, core.WithKind(kind))
				scan(dictionary, &threaded)
				// The other kinds select from what the engine finds, so the slow engine answers only for this one.
				if kind == core.Overlapping {
					var deterministic workload.Answer
					scan(compileWorkload(patterns, core.WithDeterministic(true)), &deterministic)
					same(t, []workload.Answer{deterministic}, []workload.Answer{want}, question)
				}
				s := dictionary.NewStream()
				for _, chunk := range d.chunks(w.Text) {
					check(t, s.Feed(chunk))
					streamed.Add(drain(s))
				}
				s.Finish()
				streamed.Add(drain(s))
				same(t, []workload.Answer{threaded, streamed}, []workload.Answer{want, want}, question)
			}
		}
	}
	if len(expected) > 0 {
		t.Errorf("never asked: %v", expected)
	}
}

func TestRealInfraredCaptures(t *testing.T) {
	jobs := filepath.Join(filepath.Dir(workloadFolder), "jobs")
	expected, err := workload.Expected(filepath.Join(jobs, "infrared"))
	if workloadFolder == "" || errors.Is(err, fs.ErrNotExist) || testing.Short() {
		t.Skip("needs the jobs beside RLEMATCH_WORKLOADS, and time")
	}
	check(t, err)
	w := must(workload.Read(jobs, "infrared"))
	for _, patterns := range w.Dictionaries {
		question := workload.Question{Workload: w.Name, Dictionary: patterns.Name, Kind: "overlapping"}
		var whole, pieces workload.Answer
		dictionary := compileWorkload(patterns)
		whole.Add(find(dictionary, w.Text, core.WithThreads(2)))
		pieces.Add(streamed(t, newDice(1), dictionary, w.Text))
		same(t, []workload.Answer{whole, pieces}, []workload.Answer{expected[question], expected[question]}, question)
		delete(expected, question)
	}
	if len(expected) > 0 {
		t.Errorf("never asked: %v", expected)
	}
}
