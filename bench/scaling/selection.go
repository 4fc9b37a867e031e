package main

import (
	"fmt"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

func selectionGrowth() {
	table("Far more possible matches than are reported, in nanoseconds for each run, or for each feed and poll. Growth is the worse of the two steps:",
		"family", "size at 100×", "kind", "1×", "10×", "100×", "growth")
	for _, family := range workload.SelectionFamilies {
		timed, name := scanning, family.Name
		if family.Polled {
			timed, name = trickling, "polled: "+name
		}
		for _, kind := range family.Kinds {
			var jobs []job
			for _, size := range []int{family.Size / 100, family.Size / 10, family.Size} {
				patterns, text := family.Make(size, rangeTextRuns)
				jobs = append(jobs, timed(build(patterns, core.WithKind(kind)), text))
			}
			t := fastest(3, jobs...)
			fmt.Printf("| %s | %d | %v | %.1f | %.1f | %.1f | %.1f× |\n", name, family.Size, kind, t[0], t[1], t[2], max(t[1]/t[0], t[2]/t[1]))
		}
	}
}
