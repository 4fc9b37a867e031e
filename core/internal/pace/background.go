package pace

import (
	"context"
	"sync/atomic"
	"time"
)

// InBackground runs work on another goroutine while this one checks the meter, so that cancelling need not wait
// for a long step to end. Cancelled work runs on until its own next check, after InBackground has returned: it
// must touch nothing that the caller may change.
func InBackground[T any](m *Meter, work func(*Meter) (T, error)) (T, error) {
	type outcome struct {
		result   T
		err      error
		panicked any
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var done atomic.Uint64
	own := &Meter{Context: ctx, Progress: func(n, _ uint64) error {
		done.Store(n)
		return nil
	}}
	finished := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			o.panicked = recover()
			finished <- o
		}()
		o.result, o.err = work(own)
	}()

	ticker := time.NewTicker(Interval / 4)
	defer ticker.Stop()
	for {
		select {
		case o := <-finished:
			if o.panicked != nil {
				panic(o.panicked)
			}
			return o.result, o.err
		case <-ticker.C:
			m.Done = done.Load()
			if err := m.Check(); err != nil {
				var none T
				return none, err
			}
		}
	}
}
