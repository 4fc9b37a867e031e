package main

import (
	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

func selectionGrowth() {
	for _, family := range workload.SelectionFamilies {
		timed, name := scanning, family.Name
		if family.Polled {
			timed, name = trickling, "polled: "+name
		}
		for _, kind := range family.Kinds {
			var jobs []job
			sizes := []int{family.Size / 100, family.Size / 10, family.Size}
			for _, size := range sizes {
				patterns, text := family.Make(size, rangeTextRuns)
				jobs = append(jobs, timed(build(patterns, core.WithKind(kind)), text))
			}
			for i, t := range fastest(3, jobs...) {
				series{"selecting", name, kind.String()}.print(sizes[i], "ns", t)
			}
		}
	}
}
