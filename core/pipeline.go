package core

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rlematch/rlematch/core/internal/pace"
)

const (
	// A piece's results travel in parcels, and its worker waits once so many
	// are unread. That bounds memory however many matches there are.
	parcelSize, parcelsPerPiece = 1 << 13, 64
	// piecesAhead is how many pieces, for each thread, may be under way or unread.
	piecesAhead = 4
)

// outbox carries one piece's results. err is set before parcels is closed.
type outbox[T any] struct {
	parcels chan []T
	err     error
}

// inOrder runs produce for each piece on the lead's number of goroutines. It
// calls consume with the results, and then pieceDone, in the order of the
// pieces and on the calling goroutine. No worker outlives it.
func inOrder[T any](d *Dictionary, lead *worker, pieces, pieceSize int,
	produce func(w *worker, piece int, emit func([]T) error) error,
	consume func([]T) error, pieceDone func(piece int) error,
) error {
	ctx, cancel := context.WithCancel(lead.meter.Context)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	threads := min(lead.threads, pieces)
	p := pipeline[T]{ctx: ctx, outboxes: make([]outbox[T], pieces), produce: produce}
	p.spare, p.ahead = make(chan []T, threads*parcelsPerPiece), make(chan struct{}, threads*piecesAhead)
	for i := range p.outboxes {
		p.outboxes[i].parcels = make(chan []T, parcelsPerPiece)
	}
	running.Add(threads)
	for range threads {
		go func() {
			defer running.Done()
			p.work(d)
		}()
	}

	ticker := time.NewTicker(pace.Interval)
	defer ticker.Stop()
	for piece := 0; piece < pieces; {
		var err error
		select {
		case parcel, open := <-p.outboxes[piece].parcels:
			if open {
				err = consume(parcel)
				p.recycle(parcel)
				break
			}
			if err = p.outboxes[piece].err; err == nil && pieceDone != nil {
				err = pieceDone(piece)
			}
			<-p.ahead
			piece++
			lead.meter.Done = min(uint64(piece)*uint64(pieceSize), lead.meter.Total)
		case <-ticker.C:
			err = lead.meter.Check()
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type pipeline[T any] struct {
	ctx      context.Context
	produce  func(w *worker, piece int, emit func([]T) error) error
	outboxes []outbox[T]
	spare    chan []T
	ahead    chan struct{} // holds a token for each piece that is taken and not yet read
	taken    atomic.Int64
}

func (p *pipeline[T]) work(d *Dictionary) {
	w := d.acquire()
	defer d.release(w)
	w.meter = pace.Meter{Context: p.ctx}
	for {
		select {
		case p.ahead <- struct{}{}:
		case <-p.ctx.Done():
			return
		}
		piece := int(p.taken.Add(1) - 1)
		if piece >= len(p.outboxes) {
			return
		}
		p.fill(w, piece)
	}
}

func (p *pipeline[T]) fill(w *worker, piece int) {
	out := &p.outboxes[piece]
	defer close(out.parcels)
	// A panic on this goroutine would be out of the caller's reach, and end the process.
	defer func() {
		if fault := recover(); fault != nil {
			out.err = fmt.Errorf("%w: %v", ErrInternal, fault)
		}
	}()
	var parcel []T
	send := func() error {
		select {
		case out.parcels <- parcel:
			parcel = nil
			return nil
		case <-p.ctx.Done():
			return p.ctx.Err()
		}
	}
	out.err = p.produce(w, piece, func(results []T) error {
		if parcel == nil {
			select {
			case parcel = <-p.spare:
			default:
			}
		}
		if parcel = append(parcel, results...); len(parcel) < parcelSize {
			return nil
		}
		return send()
	})
	if len(parcel) > 0 {
		if err := send(); out.err == nil {
			out.err = err
		}
	}
}

func (p *pipeline[T]) recycle(parcel []T) {
	select {
	case p.spare <- parcel[:0]:
	default:
	}
}
