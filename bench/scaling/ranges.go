package main

import (
	"context"
	"math/rand/v2"
	"os"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

const rangeTextRuns = 200_000

var dictionarySizes = []int{1_000, 10_000, 100_000}

func build(patterns workload.Dictionary, options ...core.Option) *core.Dictionary {
	b, err := patterns.Builder(append(options, core.WithMemoryLimit(core.Unbounded))...)
	check(err)
	d, err := b.Compile(context.Background())
	check(err)
	return d
}

// windowsOfWorkloads are families cut from the real workloads, if there are any.
func windowsOfWorkloads() (families []workload.RangeFamily) {
	folder := os.Getenv("RLEMATCH_WORKLOADS")
	if folder == "" {
		return nil
	}
	names, err := workload.Names(folder)
	check(err)
	for _, name := range names {
		w, err := workload.Read(folder, name)
		check(err)
		cut := func(size, runs int) ([][]core.RangeRun, []core.Run) {
			windows := workload.Windows(rand.New(rand.NewPCG(3, 1)), w.Text, size, 6, 12)
			return workload.Widened(windows, 0.25), w.Text[:min(runs, len(w.Text))]
		}
		families = append(families, workload.RangeFamily{Name: "6 to 12 runs of " + name + ", ±25%", Make: cut})
	}
	return families
}

func rangeGrowth() {
	for _, family := range append(workload.RangeFamilies, windowsOfWorkloads()...) {
		var jobs []job
		var density []float64
		for _, size := range dictionarySizes {
			patterns, text := family.Make(size, rangeTextRuns)
			d, matches := build(workload.Dictionary{Ranges: patterns}), 0
			counts, err := d.Count(context.Background(), core.FromRuns(text))
			check(err)
			for _, count := range counts {
				matches += int(count)
			}
			jobs = append(jobs, job{len(text) + matches, scanning(d, text).do})
			density = append(density, float64(matches)/float64(len(text)))
		}
		s := series{"ranges", family.Name, "default"}
		for i, t := range fastest(3, jobs...) {
			s.print(dictionarySizes[i], "ns", t)
			s.print(dictionarySizes[i], "matches a run", density[i])
		}
	}
}
