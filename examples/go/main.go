// This program streams a door sensor's states, and reports each time the door
// is left open just after a quick open and close.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/rlematch/rlematch/core"
)

const shut, open = 0, 1

func main() {
	builder, err := core.NewBuilder()
	if err != nil {
		log.Fatal(err)
	}
	err = builder.AddRange([]core.RangeRun{
		{Symbol: open, Min: 1, Max: 2000},
		{Symbol: shut, Min: 1, Max: 5000},
		{Symbol: open, Min: 60_000, Max: core.Unbounded},
	})
	if err != nil {
		log.Fatal(err)
	}
	dictionary, err := builder.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}

	stream, found := dictionary.NewStream(), make([]core.Match, 256)
	report := func() {
		for n := stream.Poll(found); n > 0; n = stream.Poll(found) {
			for _, match := range found[:n] {
				fmt.Printf("left open: from %d to %d ms\n", match.Start, match.End)
			}
		}
	}
	for _, chunk := range [][]core.Run{
		{{Symbol: shut, Length: 86_400_000}, {Symbol: open, Length: 900}, {Symbol: shut, Length: 1200}},
		{{Symbol: shut, Length: 800}, {Symbol: open, Length: 75_000}},
	} {
		if err := stream.Feed(chunk); err != nil {
			log.Fatal(err)
		}
		report()
	}
	stream.Finish()
	report()
}
