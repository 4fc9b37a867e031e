// Command scaling measures how cost grows on inputs made to be hard, and prints Markdown.
package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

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

func table(title string, columns ...string) {
	fmt.Printf("\n%s\n\n| %s |\n|%s\n", title, strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// The arguments name the sections to print; none means all.
func main() {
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
	table("Ordinary text, with every length multiplied by 10^9, as medians of paired ratios:", "mode", "patterns", "scan time", "compile time", "memory")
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
			fmt.Printf("| %s | %d | %.2f× | %.2f× | %.2f× |\n", mode.name, size, scan, build, float64(b.MemoryUsage())/float64(a.MemoryUsage()))
		}
	}
}

func sizes(f workload.Family) []int { return []int{f.Size / 100, f.Size / 10, f.Size} }

func growth() {
	table("Nanoseconds for each run of text. The last column divides the time at 100× by the automaton's on ordinary text, with as many pattern runs:",
		"family", "size at 100×", "mode", "1×", "10×", "100×", "growth", "÷ automaton")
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
			small, middle, large := t[i], t[len(modes)+i], t[2*len(modes)+i]
			fmt.Printf("| %s | %d | %s | %.1f | %.1f | %.1f | %.1f× | %.2f× |\n",
				family.Name, family.Size, mode.name, small, middle, large, large/small, large/t[len(jobs)])
		}
	}
}

func compiling() {
	table("Compiling, for each pattern run. The peak is resident memory, with the builder's copy of the patterns:",
		"family", "pattern runs", "mode", "ns", "bytes kept", "bytes at the peak")
	measure := func(family workload.Family, size int) {
		patterns, _ := family.Make(size, textRuns)
		runs := countRuns(patterns)
		for _, mode := range modes {
			var kept int
			work := job{runs, func() { kept = compile(patterns, mode.deterministic).MemoryUsage() }}
			peak := peakOf(work.do)
			fmt.Printf("| %s | %d | %s | %.0f | %d | %d |\n", family.Name, runs, mode.name, fastest(3, work)[0], kept/runs, peak/runs)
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
	table("The paper's simple algorithm beside the full one, on `a^i b c`, in nanoseconds for each run:", "patterns", "simple", "full")
	for _, size := range sizes(workload.LateFailure) {
		patterns, text := workload.LateFailure.Make(size, 300)
		reference := simple.New(patterns)
		t := fastest(rounds, job{len(text), func() { reference.Find(text) }}, scanning(compile(patterns, true), text))
		fmt.Printf("| %d | %.0f | %.0f |\n", size, t[0], t[1])
	}
}
