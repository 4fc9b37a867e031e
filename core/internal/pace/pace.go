// Package pace lets long work report its progress and be cancelled, at little cost.
package pace

import (
	"context"
	"time"
)

// Interval is the least time between two progress reports.
const Interval = 50 * time.Millisecond

// workPerCheck is well under a millisecond of ordinary work.
const workPerCheck = 1 << 15

// Meter counts work, and now and then consults a context and a progress
// function. A nil Meter never stops anything.
type Meter struct {
	Context     context.Context
	Progress    func(done, total uint64) error
	Done, Total uint64

	work     int
	reported time.Time
	stopped  bool
}

// Spend records work, in units of about one run or one match.
func (m *Meter) Spend(work int) error {
	if m == nil {
		return nil
	}
	if m.work += work; m.work < workPerCheck {
		return nil
	}
	return m.Check()
}

// Check consults the context, and the progress function if it is due.
func (m *Meter) Check() error {
	err := m.consult()
	m.work, m.stopped = 0, err != nil
	return err
}

// Stopped reports whether the last check gave an error. The error itself cannot tell, since a progress function may
// return any.
func (m *Meter) Stopped() bool { return m != nil && m.stopped }

func (m *Meter) consult() error {
	if err := m.Context.Err(); err != nil || m.Progress == nil {
		return err
	}
	now := time.Now()
	if m.reported.IsZero() {
		m.reported = now
	}
	if now.Sub(m.reported) < Interval {
		return nil
	}
	m.reported = now
	return m.Progress(m.Done, m.Total)
}

// Finish makes the last report.
func (m *Meter) Finish() error {
	if m.Progress == nil {
		return nil
	}
	return m.Progress(m.Total, m.Total)
}

type stop struct{ err error }

// Step is Spend for code that has nothing to do on cancellation but drop everything, such as compiling. It returns
// no error, and instead unwinds to a deferred Catch.
func (m *Meter) Step(work int) {
	if err := m.Spend(work); err != nil {
		panic(stop{err})
	}
}

// Catch, when deferred, stores the reason for which Step unwound.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case stop:
		*err = r.err
	default:
		panic(r)
	}
}
