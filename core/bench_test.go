package core_test

import (
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/internal/workload"
)

func eachDictionary(b *testing.B, benchmark func(b *testing.B, patterns workload.Dictionary, text []core.Run)) {
	for _, w := range workloads() {
		for _, patterns := range w.Dictionaries {
			b.Run(w.Name+"/"+patterns.Name, func(b *testing.B) { benchmark(b, patterns, w.Text) })
		}
	}
}

func timeRuns(b *testing.B, runs int, pass func()) {
	b.ReportAllocs()
	pass()
	for b.Loop() {
		pass()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*runs), "ns/run")
}

func timeScan(b *testing.B, d *core.Dictionary, text core.Text, runs int, options ...core.SearchOption) {
	timeRuns(b, runs, func() { check(b, d.Scan(background, text, func([]core.Match) error { return nil }, options...)) })
}

func BenchmarkEngines(b *testing.B) {
	eachDictionary(b, func(b *testing.B, patterns workload.Dictionary, text []core.Run) {
		for _, e := range []engine{{"automatic", forced(scan.Automatic)}, {"automaton", forced(scan.AutomatonOnly)}} {
			b.Run(e.name, func(b *testing.B) { timeScan(b, compileWorkload(patterns, e.option), core.FromRuns(text), len(text)) })
		}
	})
}

func BenchmarkStream(b *testing.B) {
	eachDictionary(b, func(b *testing.B, patterns workload.Dictionary, text []core.Run) {
		s, out := compileWorkload(patterns).NewStream(), make([]core.Match, 1024)
		timeRuns(b, len(text), func() {
			for chunk := range slices.Chunk(text, 4096) {
				check(b, s.Feed(chunk))
				for s.Poll(out) == len(out) {
				}
			}
		})
	})
}

func BenchmarkCompile(b *testing.B) {
	eachDictionary(b, func(b *testing.B, patterns workload.Dictionary, _ []core.Run) {
		runs := len(slices.Concat(patterns.Literals...)) + len(slices.Concat(patterns.Ranges...))
		timeRuns(b, runs, func() { compileWorkload(patterns) })
	})
}

func BenchmarkSkipping(b *testing.B) {
	d := must(core.Compile([][]core.Run{{run('a', 1e9)}}, core.WithKind(core.LeftmostLongest)))
	timeScan(b, d, core.FromRuns([]core.Run{run('a', 1e15)}), 1)
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/1e6, "ns/match")
}
