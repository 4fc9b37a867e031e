package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/rlematch/rlematch/core"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func countRuns(patterns [][]core.Run) (n int) {
	for _, pattern := range patterns {
		n += len(pattern)
	}
	return n
}

func compile(patterns [][]core.Run, deterministic bool) *core.Dictionary {
	d, err := core.Compile(patterns, core.WithDeterministic(deterministic))
	check(err)
	return d
}

// job is work to be timed, over so many runs.
type job struct {
	runs int
	do   func()
}

func scanning(d *core.Dictionary, text []core.Run) job {
	return job{len(text), func() {
		check(d.Scan(context.Background(), core.FromRuns(text), func([]core.Match) error { return nil }))
	}}
}

// trickling feeds one run at a time, and polls after each.
func trickling(d *core.Dictionary, text []core.Run) job {
	return job{len(text), func() {
		stream, out := d.NewStream(), make([]core.Match, 64)
		for i := range text {
			check(stream.Feed(text[i : i+1]))
			for stream.Poll(out) == len(out) {
			}
		}
	}}
}

// fastest lets the jobs take turns, and returns the least nanoseconds for each run of each.
func fastest(rounds int, jobs ...job) []float64 {
	least := make([]float64, len(jobs))
	for i := range least {
		least[i] = math.Inf(1)
	}
	for range rounds {
		for i, j := range jobs {
			start := time.Now()
			j.do()
			least[i] = min(least[i], float64(time.Since(start))/float64(j.runs))
		}
	}
	return least
}

// slowdown is the median time of b over that of a, in pairs that follow each
// other at once, so that a busy machine slows both alike.
func slowdown(a, b job) float64 {
	var ratios []float64
	for start := time.Now(); len(ratios) < 11 || time.Since(start) < time.Second; {
		t := fastest(1, a, b, b, a)
		ratios = append(ratios, (t[1]+t[2])/(t[0]+t[3]))
	}
	slices.Sort(ratios)
	return ratios[len(ratios)/2]
}

// peakOf returns how far the process's resident memory rises during work.
func peakOf(work func()) int {
	debug.FreeOSMemory()
	check(os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)) // starts the peak afresh
	before := memory("VmRSS:")
	work()
	return memory("VmHWM:") - before
}

func memory(field string) (bytes int) {
	status, err := os.ReadFile("/proc/self/status")
	check(err)
	_, rest, _ := strings.Cut(string(status), field)
	_, err = fmt.Sscan(rest, &bytes)
	check(err)
	return bytes << 10
}
