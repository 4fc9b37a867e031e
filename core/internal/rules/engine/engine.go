package engine

import (
	"fmt"
	"sync"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
)

// MaxHeld is the most matches that a stream holds back, and the most places
// that it keeps in gaps. A finished text is allowed twice as many, so that
// finishing gets a stream that has come to the limit through its last chunk.
const MaxHeld = 1 << 22

// Limit is MaxHeld, and MaxBlock the most elements in a block, unless a test has lowered them.
var Limit, MaxBlock = MaxHeld, classes.MaxBlock

var spareMatches spare.Pool[rle.Match]

// Engine searches texts for the rules of one program.
type Engine struct {
	plan               *plan
	machines, searches sync.Pool
}

// New plans a program's rules. sequences may be nil. It may unwind through the meter's Step.
func New(program *compiler.Program, sequences *Sequences, meter *pace.Meter) *Engine {
	return &Engine{plan: newPlan(program, sequences, meter)}
}

// Bytes is the memory held, the program and the sequences aside.
func (e *Engine) Bytes() int { return e.plan.bytes() }

// acquire returns a machine at the start of a text.
func (e *Engine) acquire() *machine {
	if m, ok := e.machines.Get().(*machine); ok {
		return m
	}
	return newMachine(e.plan)
}

func (e *Engine) release(m *machine) {
	m.reset()
	m.block.Forget()
	m.table = nil
	e.machines.Put(m)
}

// readBlock runs the next block of some input, and then ends the text if that is to happen.
func (m *machine) readBlock(input *text.Reader, isFinal bool, meter *pace.Meter) error {
	if err := m.checkLimit(isFinal); err != nil {
		return err
	}
	n := min(m.block.Contiguous(input, m.Position), m.blockSize)
	m.textEnds = m.textEnds[:0]
	if isFinal && input.At+n == input.End {
		m.textEnds = append(m.textEnds, uint16(n))
	}
	if err := m.block.Read(input, n, m.Boundary, m.textEnds); err != nil {
		return err
	}
	meter.Done = uint64(input.At)
	return meter.Spend(m.runBlock())
}

// checkLimit refuses to go on while too much is held.
func (m *machine) checkLimit(isFinal bool) error {
	limit := Limit << rle.Bit(isFinal)
	if first := m.held.firstUndecided(); m.held.size() > limit {
		return rle.InPattern(first.Pattern, fmt.Errorf("%w: more than %d matches wait behind that of rule %d at %d, which may yet grow; "+
			"bound its gaps, or give it a dictionary of its own", rle.ErrLimit, limit, first.Pattern, first.Start))
	}
	if m.placesInGaps() > limit {
		return fmt.Errorf("%w: more than %d places lie inside gaps at %d; narrow their bounds", rle.ErrLimit, limit, m.Position)
	}
	return nil
}

// ready is matches that can be handed over, in order.
type ready struct {
	matches []rle.Match
	at      int
}

func (r *ready) rest() []rle.Match { return r.matches[r.at:] }

func (r *ready) refill(m *machine) { r.matches, r.at = m.held.takeInOrder(r.matches), 0 }

// ReadFound hands over the matches that have been found already.
func (r *ready) ReadFound(out []rle.Match) int {
	n := copy(out, r.rest())
	r.at += n
	return n
}

// DropCountable drops nothing, since every match of a rule is found by itself.
func (*ready) DropCountable() uint64 { return 0 }
