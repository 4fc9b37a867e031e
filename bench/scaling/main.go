// Command scaling measures how cost grows on inputs made to be hard, and prints the rows of docs/scaling.tsv.
package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/simple"
	"github.com/rlematch/rlematch/internal/workload"
)

const (
	textRuns = 1_000_000
	rounds   = 5
	// The mean runs of a pattern in workload.Ordinary and workload.ManyPatterns.
	ordinaryRuns = 9
)

var modes = []struct {
	name          string
	deterministic bool
}{{"default", false}, {"deterministic", true}}

// series is a family of inputs, in one mode or kind.
type series struct{ group, family, mode string }

func (s series) print(size int, measure string, value float64) {
	fmt.Printf("%s\t%s\t%s\t%d\t%s\t%.4g\n", s.group, s.family, s.mode, size, measure, value)
}

// The arguments name the sections to print; none means all.
func main() {
	fmt.Println("group\tfamily\tmode\tsize\tmeasure\tvalue")
	for _, section := range []struct {
		name  string
		print func()
	}{
		{"lengths", longerLengths}, {"literals", growth}, {"ranges", rangeGrowth}, {"selection", selectionGrowth},
		{"compiling", compiling}, {"simple", simpleAlgorithm},
	} {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], section.name) {
			section.print()
		}
	}
}

func stretched(runs []core.Run) []core.Run {
	runs = slices.Clone(runs)
	for i := range runs {
		runs[i].Length *= 1e9
	}
	return runs
}

func longerLengths() {
	for _, mode := range modes {
		for _, size := range sizes(workload.Ordinary) {
			patterns, text := workload.Ordinary.Make(size, textRuns)
			long := make([][]core.Run, len(patterns))
			for i, pattern := range patterns {
				long[i] = stretched(pattern)
			}
			a, b := compile(patterns, mode.deterministic), compile(long, mode.deterministic)
			scan := slowdown(scanning(a, text), scanning(b, stretched(text)))
			build := slowdown(job{1, func() { compile(patterns, mode.deterministic) }}, job{1, func() { compile(long, mode.deterministic) }})
			s := series{"longer lengths", workload.Ordinary.Name, mode.name}
			s.print(size, "ratio of scan times", scan)
			s.print(size, "ratio of compile times", build)
			s.print(size, "ratio of memory", float64(b.MemoryUsage())/float64(a.MemoryUsage()))
		}
	}
}

func sizes(f workload.Family) []int { return []int{f.Size / 100, f.Size / 10, f.Size} }

func growth() {
	for _, family := range workload.Families {
		timed := scanning
		if family.Name == workload.GrowingRun.Name {
			timed = trickling
		}
		var jobs []job
		var patternRuns int
		for _, size := range sizes(family) {
			patterns, text := family.Make(size, textRuns)
			patternRuns = countRuns(patterns)
			for _, mode := range modes {
				jobs = append(jobs, timed(compile(patterns, mode.deterministic), text))
			}
		}
		patterns, text := workload.Ordinary.Make(patternRuns/ordinaryRuns, textRuns)
		t := fastest(rounds, append(jobs, scanning(compile(patterns, true), text))...)
		for i, mode := range modes {
			s := series{"literals", family.Name, mode.name}
			for j, size := range sizes(family) {
				s.print(size, "ns", t[j*len(modes)+i])
			}
			s.print(family.Size, "ratio to the automaton on ordinary text", t[2*len(modes)+i]/t[len(jobs)])
		}
	}
}

func compiling() {
	measure := func(family workload.Family, size int) {
		patterns, _ := family.Make(size, textRuns)
		runs := countRuns(patterns)
		for _, mode := range modes {
			var kept int
			work := job{runs, func() { kept = compile(patterns, mode.deterministic).MemoryUsage() }}
			peak := peakOf(work.do)
			s := series{"compiling", family.Name, mode.name}
			s.print(runs, "ns", fastest(3, work)[0])
			s.print(runs, "bytes kept", float64(kept/runs))
			s.print(runs, "bytes at the peak", float64(peak/runs))
		}
	}
	for _, family := range workload.Families {
		if family.Name == workload.ManyPatterns.Name {
			measure(family, 1_000_000/ordinaryRuns)
			measure(family, 10_000_000/ordinaryRuns)
		} else {
			measure(family, family.Size)
		}
	}
}

func simpleAlgorithm() {
	for _, size := range sizes(workload.LateFailure) {
		patterns, text := workload.LateFailure.Make(size, 300)
		reference := simple.New(patterns)
		t := fastest(rounds, job{len(text), func() { reference.Find(text) }}, scanning(compile(patterns, true), text))
		for i, mode := range []string{"simple", "full"} {
			series{"the paper's algorithms", workload.LateFailure.Name, mode}.print(size, "ns", t[i])
		}
	}
}
