package core_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/rlematch/rlematch/core"
)

func Example() {
	const idle, busy, fault = 0, 1, 2
	dictionary, err := core.Compile([][]core.Run{
		{{Symbol: busy, Length: 1000}, {Symbol: fault, Length: 3}, {Symbol: idle, Length: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	timeline := []core.Run{{Symbol: busy, Length: 5e12}, {Symbol: fault, Length: 3}, {Symbol: idle, Length: 40}}
	for match, err := range dictionary.Matches(context.Background(), core.FromRuns(timeline)) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(match.Pattern, match.Start, match.End)
	}
	// Output: 0 4999999999000 5000000000004
}

func ExampleBuilder_AddRange() {
	const wake, n2, rem = 0, 2, 4
	builder, _ := core.NewBuilder()
	err := builder.AddRange([]core.RangeRun{
		{Symbol: n2, Min: 10, Max: core.Unbounded}, {Symbol: wake, Min: 1, Max: 3}, {Symbol: rem, Min: 4, Max: core.Unbounded},
	})
	if err != nil {
		log.Fatal(err)
	}
	dictionary, _ := builder.Compile(context.Background())
	night := core.FromColumns(core.ColumnOf([]int8{wake, n2, wake, rem}), core.ColumnOf([]int32{20, 31, 2, 17}))
	fmt.Println(dictionary.FindAll(context.Background(), night))
	// Output: [{0 20 70}] <nil>
}

func ExampleStream() {
	dictionary, _ := core.Compile([][]core.Run{core.Encode([]byte("abb"))})
	stream, found := dictionary.NewStream(), make([]core.Match, 16)
	for _, chunk := range []string{"aaab", "bba"} {
		if err := stream.Feed(core.Encode([]byte(chunk))); err != nil {
			log.Fatal(err)
		}
		fmt.Println(chunk, found[:stream.Poll(found)])
	}
	// Output:
	// aaab []
	// bba [{0 2 5}]
}

func ExampleDictionary_Replace() {
	dictionary, _ := core.Compile([][]core.Run{core.Encode([]byte("aba"))}, core.WithKind(core.LeftmostFirst))
	fmt.Println(dictionary.Replace(context.Background(), core.FromBytes([]byte("aabaa")), [][]core.Run{{{Symbol: 'a', Length: 3}}}))
	// Output: [{97 5}] <nil>
}

// A rule finds events in numbers: here 2 or more, with dips of up to 30 bridged, for 200 in all.
func ExampleBuilder_AddRule() {
	b, err := core.NewBuilder()
	if err != nil {
		log.Fatal(err)
	}
	if err := b.AddRule("[>=2] (.{,30} [>=2])* lasting {200,}"); err != nil {
		log.Fatal(err)
	}
	d, err := b.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	track := core.FromColumns(core.FloatsOf([]float64{0.4, 2.6, 1.2, 3.8, 0.7}), core.ColumnOf([]int{150, 120, 25, 160, 200}))
	fmt.Println(d.FindAll(context.Background(), track))
	// Output: [{0 150 455}] <nil>
}

// Names in rules need symbols, and amounts of time need to know how long a symbol lasts.
func ExampleWithSymbols() {
	const wake, rem = 0, 4
	b, err := core.NewBuilder(core.WithSymbols(map[string]uint64{"wake": wake, "REM": rem}), core.WithUnit(30*time.Second, 1))
	if err != nil {
		log.Fatal(err)
	}
	if err := b.AddRule("REM{2min,} wake"); err != nil {
		log.Fatal(err)
	}
	d, err := b.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	night := core.FromBytes([]byte{rem, rem, wake, rem, rem, rem, rem, wake})
	fmt.Println(d.FindAll(context.Background(), night))
	fmt.Println(d.Symbol("REM"))
	fmt.Println(d.Rule(0))
	// Output:
	// [{0 3 8}] <nil>
	// 4 true
	// REM{2min,} wake true
}

// The longest dry spell of each of two cells, in a grid that has time first.
func ExampleDictionary_SummarizeMany() {
	b, err := core.NewBuilder()
	if err != nil {
		log.Fatal(err)
	}
	if err := b.AddRule("[<1]"); err != nil {
		log.Fatal(err)
	}
	d, err := b.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	const days, cells = 4, 2
	rain := core.FromDenseAxis(core.FloatsOf([]float32{0, 5, 0, 0, 0, 2, 9, 0}), days, cells)
	longest := make([]int64, cells)
	err = d.SummarizeMany(context.Background(), rain, []int{0, days, 2 * days}, core.SummaryLongest, longest)
	fmt.Println(longest, err)
	// Output: [3 1] <nil>
}

func ExampleFromIntervals() {
	b, err := core.NewBuilder()
	if err != nil {
		log.Fatal(err)
	}
	if err := b.AddRule("[>=2] (null{,30} [>=2])* lasting {200,}"); err != nil {
		log.Fatal(err)
	}
	d, err := b.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	starts, ends := []int32{1000, 1100, 1220, 2000}, []int32{1100, 1200, 1400, 2050}
	track := core.FromIntervals(core.FloatsOf([]float64{0.5, 2.5, 3, 9}), core.ColumnOf(starts), core.ColumnOf(ends), core.Null)
	fmt.Println(d.FindAll(context.Background(), track)) // counted from the first start

	ends[1] = 1300
	fmt.Println(d.FindAll(context.Background(), track))
	// Output:
	// [{0 100 400}] <nil>
	// [] row 2: invalid text: it starts at 1220, and the row before it ends at 1300; sort the rows, and merge or trim those that overlap
}

func ExampleDictionary_Warnings() {
	b, err := core.NewBuilder()
	if err != nil {
		log.Fatal(err)
	}
	if err := b.AddRule("[<1&>5]"); err != nil {
		log.Fatal(err)
	}
	d, err := b.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Warnings()[0])
	// Output:
	// rule 0, column 2: no number passes all of these tests; for "or", put a space between them in place of "&"
	//     [<1&>5]
	//      ^
}
