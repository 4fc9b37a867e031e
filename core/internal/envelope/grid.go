package envelope

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// grid divides some dimensions, its axes, into cells. A place of the text lies in one cell of each, and together
// those pick a slot. A pattern has a column of a table of bits in each slot that its box touches, so a place need
// only be tested against the columns of one slot.
type grid struct {
	axes []axis // a multiple of axesAtOnce
	// The sum of the axes' terms, shifted right, is a place's key, and that shifted again is its slot.
	keyShift, slotShift uint32
	taken               []uint64 // a bit for each key that a pattern has; small enough to stay in the cache
	starts              []uint32 // by slot: its first column; and then the number of columns
	patterns            []uint32 // by column; they ascend within a slot
	pages               kernel.Pages
}

type axis struct {
	offset uint32
	terms  [kernel.Codes]uint32 // by code; the same for all of one cell
}

const (
	axesAtOnce = 3
	// A hashed key has so many bits more than its slot.
	extraKeyBits = 4
	// No more slots than this are numbered without hashing.
	mostDirectSlots = 1 << 23
)

func (g *grid) bytes() int {
	return rle.Bytes(g.axes) + rle.Bytes(g.taken) + rle.Bytes(g.starts) + rle.Bytes(g.patterns) + rle.Bytes(g.pages.Rows) + rle.Bytes(g.pages.Tests)
}

// slotsFor is the most slots that a grid of so many columns has.
func slotsFor(columns int) int { return 1 << min(bits.Len(uint(columns-columns/3)), 32-extraKeyBits) }

// newGrid gives ascending patterns their columns, of which there will be about so many. The table is left empty.
func (b *builder) newGrid(patterns []uint32, axes []cells, columns int) *grid {
	g := &grid{axes: make([]axis, (len(axes)+axesAtOnce-1)/axesAtOnce*axesAtOnce)}
	// Where each combination of cells can have a slot of its own, a slot's number has a digit for each axis.
	// Otherwise the terms are random, which makes their sum a hash.
	slots, combinations := slotsFor(columns), 1
	terms := make([][kernel.Codes]uint32, len(axes)) // by cell
	for i := range axes {
		for cell := range axes[i].count {
			terms[i][cell] = uint32(cell * combinations)
		}
		combinations = min(combinations, mostDirectSlots+1) * axes[i].count
	}
	if combinations <= min(slots, mostDirectSlots) {
		slots = combinations
	} else {
		random := rand.New(rand.NewPCG(1, 2))
		for i := range axes {
			for cell := range axes[i].count {
				terms[i][cell] = random.Uint32()
			}
		}
		g.keyShift, g.slotShift = uint32(33-extraKeyBits-bits.Len(uint(slots))), extraKeyBits
	}
	for i := range axes {
		g.axes[i].offset = b.offset(axes[i].dimension)
		for code, cell := range axes[i].of {
			g.axes[i].terms[code] = terms[i][cell]
		}
	}

	type column struct{ slot, pattern uint32 }
	all, sums := make([]column, 0, columns), []uint32(nil)
	g.starts, g.taken = make([]uint32, slots+1), make([]uint64, int64(slots)<<g.slotShift/64+1)
	for _, pattern := range patterns {
		sums = append(sums[:0], 0)
		for i := range axes {
			first, last := axes[i].touched(b.of(pattern))
			for j, sum := range sums {
				sums[j] += terms[i][first]
				for _, term := range terms[i][first+1 : last+1] {
					sums = append(sums, sum+term)
				}
			}
		}
		b.meter.Step(len(axes) + len(sums))
		slices.Sort(sums)
		for i, sum := range sums {
			key := sum >> g.keyShift
			g.taken[key/64] |= 1 << (key % 64)
			if slot := key >> g.slotShift; i == 0 || slot != sums[i-1]>>g.keyShift>>g.slotShift {
				all = append(all, column{slot, pattern})
				g.starts[slot]++
			}
		}
	}
	for slot := range slots {
		g.starts[slot+1] += g.starts[slot]
	}
	g.patterns = make([]uint32, len(all))
	for _, c := range slices.Backward(all) {
		b.meter.Step(1)
		g.starts[c.slot]--
		g.patterns[g.starts[c.slot]] = c.pattern
	}
	return g
}

func (g *grid) pageCount() int {
	return (len(g.patterns) + kernel.PageColumns - 1) / kernel.PageColumns
}

// fillTable gives a grid's table a row for each cell of each test.
func (b *builder) fillTable(g *grid, tests []cells) {
	p := &g.pages
	p.Tests = make([]kernel.RowTest, len(tests))
	for i := range tests {
		p.Tests[i].Offset = b.offset(tests[i].dimension)
		for code, cell := range tests[i].of {
			p.Tests[i].Rows[code] = uint16(p.RowsPerPage + int(cell))
		}
		p.RowsPerPage += tests[i].count
	}
	p.Rows = make([]kernel.Row, g.pageCount()*p.RowsPerPage)
	// A column's bit is flipped in the first row that it touches and in the row after the last, and then each row is
	// XORed into the next. So a wide side costs no more than a narrow one.
	flips := make([]kernel.Row, p.RowsPerPage+1)
	for page := range g.pageCount() {
		patterns := g.patterns[page*kernel.PageColumns:]
		for column, pattern := range patterns[:min(len(patterns), kernel.PageColumns)] {
			b.meter.Step(len(tests))
			box := b.of(pattern)
			for i := range tests {
				s, rows := box.at(tests[i].dimension), &p.Tests[i].Rows
				flips[rows[s.low]][column/64] ^= 1 << (column % 64)
				flips[rows[s.high]+1][column/64] ^= 1 << (column % 64)
			}
		}
		for row := range p.RowsPerPage {
			for word, set := range flips[row] {
				flips[row+1][word] ^= set
			}
		}
		copy(p.Rows[page*p.RowsPerPage:], flips[:p.RowsPerPage])
		clear(flips)
	}
}

// tasks lists the places from at on whose keys are taken. There are as many places as sums, which is room to work in.
func (g *grid) tasks(tasks []kernel.ColumnTask, sums []uint32, codes []byte, at int) []kernel.ColumnTask {
	clear(sums)
	for axes := g.axes; len(axes) > 0; axes = axes[axesAtOnce:] {
		addTerms(sums, (*[axesAtOnce]axis)(axes), codes[at:])
	}
	tasks = g.withTakenKeys(tasks, sums, uint32(at))
	starts, shift := g.starts, g.slotShift&31
	for i := range tasks {
		task := &tasks[i]
		slot := task.From >> shift
		task.From, task.To = starts[slot], starts[slot+1]
	}
	return tasks
}

// withTakenKeys begins the tasks, each with its key in From.
func (g *grid) withTakenKeys(tasks []kernel.ColumnTask, sums []uint32, at uint32) []kernel.ColumnTask {
	n, taken, shift := 0, g.taken, g.keyShift&31
	for i, sum := range sums {
		key := sum >> shift
		tasks[n].At, tasks[n].From = at+uint32(i), key
		n += int(taken[key/64] >> (key % 64) & 1)
	}
	return tasks[:n]
}

func addTerms(sums []uint32, axes *[axesAtOnce]axis, codes []byte) {
	x, y, z := codes[axes[0].offset:][:len(sums)], codes[axes[1].offset:][:len(sums)], codes[axes[2].offset:][:len(sums)]
	for i := range sums {
		sums[i] += axes[0].terms[x[i]%kernel.Codes] + axes[1].terms[y[i]%kernel.Codes] + axes[2].terms[z[i]%kernel.Codes]
	}
}

// searchGrid goes through the places' slots in rounds, a page of each at a time.
func (k *blockScan) searchGrid(g *grid) {
	tasks := g.tasks(k.slotted[:], k.byRun[:k.to-k.from], k.codes, k.from-k.shift)
	for len(tasks) > 0 {
		if k.onlyFirst || k.to < k.asked {
			if tasks = k.narrowed(g, tasks); len(tasks) == 0 {
				return
			}
		}
		found, left := g.pages.Sift(k.sifted[:], tasks, k.codes)
		k.work, tasks = k.work+len(tasks), tasks[:left]
		for i := range k.sifted[:found] {
			passed := &k.sifted[i]
			for column := range passed.All {
				if !k.onlyFirst {
					k.candidates = append(k.candidates, kernel.Task{Target: column, At: passed.At})
				} else if k.tryAsFirst(kernel.Task{Target: isPattern | g.patterns[column], At: passed.At}) {
					break
				}
			}
			if len(k.candidates) >= batch || k.work > k.allowance {
				k.compareColumns(g)
			}
		}
		k.compareColumns(g)
	}
}

// compareColumns is compare for candidates that name columns. Looking those up together overlaps their cache misses.
func (k *blockScan) compareColumns(g *grid) {
	for i, candidate := range k.candidates {
		k.candidates[i].Target = isPattern | g.patterns[candidate.Target]
	}
	k.compare()
}

// narrowed drops the columns that can no longer give a hit that is wanted.
func (k *blockScan) narrowed(g *grid, tasks []kernel.ColumnTask) []kernel.ColumnTask {
	n := 0
	for _, task := range tasks {
		if k.least > 0 && g.patterns[task.From] < k.least {
			skipped, _ := slices.BinarySearch(g.patterns[task.From:task.To], k.least)
			if task.From += uint32(skipped); task.From == task.To {
				continue
			}
		}
		tasks[n] = task
		if hit := k.firstHit(task.At); int(task.At)+k.shift < k.to && (hit == noPattern || g.patterns[task.From] < hit) {
			n++
		}
	}
	return tasks[:n]
}
