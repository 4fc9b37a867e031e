package core

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/scan"
)

// What compiling may need at its peak, the builder's copy of the patterns included.
const (
	compileBytesPerRun = 3 * scan.BytesPerRun
	compileFixedBytes  = 2 * scan.FixedBytes
	rangeFixedBytes    = 8 << 20
)

// From this many runs on, compiling runs on another goroutine, since a single step of it may take too long for a
// caller who cancels to wait.
const runsCompiledInBackground = 1 << 18

// Builder gathers patterns or rules. One that is refused leaves it as it was.
type Builder struct {
	source   scan.Source
	rules    []*compiler.Rule
	ruleSize int // the size of the rules, as the number of runs that would take as much memory
	settings settings
}

// NewBuilder returns an empty builder.
func NewBuilder(options ...Option) (*Builder, error) {
	b := &Builder{settings: settings{memoryLimit: DefaultMemoryLimit, scan: scan.Options{Tuning: scan.DefaultTuning}}}
	if err := b.Configure(options...); err != nil {
		return nil, err
	}
	return b, nil
}

// Compile builds a dictionary of literal patterns.
func Compile(patterns [][]Run, options ...Option) (*Dictionary, error) {
	b, err := NewBuilder(options...)
	if err != nil {
		return nil, err
	}
	if err := b.Add(patterns...); err != nil {
		return nil, err
	}
	return b.Compile(context.Background())
}

// Configure applies further options: all of them or, on an error, none.
func (b *Builder) Configure(options ...Option) error {
	changed := b.settings
	for _, option := range options {
		if err := option(&changed); err != nil {
			return err
		}
	}
	b.settings = changed
	return nil
}

// Len is the number of patterns or rules, and so the index of the next.
func (b *Builder) Len() int { return b.source.Len() + len(b.rules) }

// Add copies in literal patterns: all of them or, on an error, none.
func (b *Builder) Add(patterns ...[]Run) error {
	if err := b.checkAndReserve(len(patterns), nil, func(i int) (int, error) { return rle.CountMaximal(patterns[i]) }); err != nil {
		return err
	}
	for _, pattern := range patterns {
		b.source.AddLiteral(rle.AppendAll(b.source.Room(), pattern))
	}
	return nil
}

// AddMany is [Builder.Add] for patterns that lie end to end in a text: pattern i
// is the elements from offsets[i] up to offsets[i+1].
func (b *Builder) AddMany(ctx context.Context, t Text, offsets []int) error {
	if err := t.text.CheckOffsets(offsets); err != nil {
		return err
	}
	patterns := max(len(offsets)-1, 0)
	meter := &pace.Meter{Context: ctx, Progress: b.settings.progress, Total: uint64(t.Len())}
	err := b.checkAndReserve(patterns, meter, func(i int) (int, error) {
		reader := t.text.Between(offsets[i], offsets[i+1])
		runs, _, err := reader.Measure(meter)
		return runs, err
	})
	source := b.source
	for i := 0; i < patterns && err == nil; i++ {
		var runs []Run
		reader := t.text.Between(offsets[i], offsets[i+1])
		if runs, _, err = reader.AppendTo(source.Room(), 0, meter); err == nil {
			source.AddLiteral(runs)
		}
	}
	if err == nil {
		b.source = source
	}
	return err
}

// checkAndReserve checks literals and makes room for them. count returns the maximal runs of each.
func (b *Builder) checkAndReserve(patterns int, meter *pace.Meter, count func(i int) (int, error)) error {
	total := 0
	for i := range patterns {
		n, err := count(i)
		if err == nil && n == 0 {
			return scan.EmptyPattern(b.Len() + i)
		}
		total += n
		if err == nil {
			err = b.checkRoom(i+1, total, addingLiterals)
		}
		if err != nil {
			return scan.InPattern(b.Len()+i, err)
		}
	}
	return b.source.Reserve(total, meter)
}

// AddRange copies in range patterns: all of them or, on an error, none.
func (b *Builder) AddRange(patterns ...[]RangeRun) error {
	return b.AddRanges(context.Background(), slices.Values(patterns))
}

// AddRanges is [Builder.AddRange] for patterns that are made one by one. They
// may all be spelled out in the same slice.
func (b *Builder) AddRanges(ctx context.Context, patterns iter.Seq[[]RangeRun]) (err error) {
	before, meter := b.source, pace.Meter{Context: ctx}
	defer func() {
		if err != nil {
			b.source = before
		}
	}()
	for runs := range patterns {
		if err := b.checkRoom(1, len(runs), addingRanges); err != nil {
			return scan.InPattern(b.Len(), err)
		}
		if err := cmp.Or(scan.CheckRange(b.Len(), runs), meter.Spend(len(runs))); err != nil {
			return err
		}
		b.source.AddRange(runs)
	}
	return nil
}

// Compile builds a dictionary of the patterns so far, in time linear in their
// runs. The builder stays as it is, and may take more.
func (b *Builder) Compile(ctx context.Context) (*Dictionary, error) {
	if err := b.checkRoom(0, 0, addingLiterals); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// Compile a copy, since work in the background may go on for a moment after it is cancelled.
	own := *b
	meter := &pace.Meter{Context: ctx, Progress: b.settings.progress, Total: uint64(b.source.Runs() + b.ruleSize)}
	var m matcher.Matcher
	var err error
	if meter.Total < runsCompiledInBackground {
		m, err = own.compile(meter)
	} else {
		m, err = pace.InBackground(meter, own.compile)
	}
	if err == nil {
		err = meter.Finish()
	}
	if err != nil {
		return nil, err
	}
	return &Dictionary{matcher: m, facts: m.Facts(), deterministic: own.settings.scan.Deterministic, metadata: own.settings.metadata}, nil
}

func (b *Builder) compile(meter *pace.Meter) (matcher.Matcher, error) {
	switch s := &b.settings; {
	case len(b.rules) == 0:
		return scan.Compile(&b.source, s.scan, meter)
	case s.scan.Kind != matcher.Overlapping:
		return nil, fmt.Errorf("%w: rules cannot have the kind %v, since each reports its outermost matches; use overlapping", ErrInvalidArgument, Kind(s.scan.Kind))
	default:
		return rules.Compile(b.rules, s.rules, s.scan, meter)
	}
}

// addition is the sort of pattern that is being added.
type addition int

const (
	addingLiterals addition = iota
	addingRanges
	addingRules
)

// checkRoom returns an error if adding so many patterns and runs would pass a limit, or mix patterns with rules.
func (b *Builder) checkRoom(patterns, runs int, what addition) error {
	if what == addingRules && b.source.Len() > 0 || what != addingRules && patterns > 0 && len(b.rules) > 0 {
		return fmt.Errorf("%w: a dictionary holds patterns or rules, not both", ErrInvalidArgument)
	}
	patterns, runs = patterns+b.Len(), runs+b.source.Runs()+b.ruleSize
	need := compileFixedBytes + compileBytesPerRun*uint64(runs)
	if what != addingLiterals || b.source.RangeRuns() > 0 || len(b.rules) > 0 {
		need += rangeFixedBytes
	}
	switch {
	case patterns > MaxPatterns:
		return fmt.Errorf("%w: a dictionary holds at most %d patterns", ErrLimit, MaxPatterns)
	case runs > MaxPatternRuns:
		return fmt.Errorf("%w: a dictionary holds at most %d runs", ErrLimit, MaxPatternRuns)
	case need > b.settings.memoryLimit:
		return fmt.Errorf("%w: compiling %d runs may need %d bytes, and the memory limit is %d", ErrLimit, runs, need, b.settings.memoryLimit)
	}
	return nil
}
