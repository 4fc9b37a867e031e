package parallel

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/search"
)

// piecesAhead is how many pieces, for each thread, may be under way or unread.
const piecesAhead = 4

// inOrder runs produce for each piece on the lead's number of goroutines, the
// calling one among them. It calls consume with the results, which that may
// change, and then pieceDone, in the order of the pieces and on the calling
// goroutine. No goroutine outlives it.
func inOrder[T any](lead *search.Worker, pieces, pieceSize int,
	produce func(w *search.Worker, piece int, emit func([]T) error) error,
	consume func([]T) error, pieceDone func(piece int) error,
) error {
	threads := min(lead.Threads, pieces)
	p := pipeline[T]{
		produce: produce, outboxes: newOutboxes[T](pieces), ahead: make(chan struct{}, threads*piecesAhead),
		consume: consume, pieceDone: pieceDone, meter: &lead.Meter, pieceSize: pieceSize, ticker: time.NewTicker(pace.Interval),
	}
	defer p.ticker.Stop()
	p.ctx, p.cancel = context.WithCancel(lead.Meter.Context)
	var running sync.WaitGroup
	defer running.Wait()
	defer p.cancel()

	running.Add(threads - 1)
	for range threads - 1 {
		go func() {
			defer running.Done()
			p.help(lead)
		}()
	}
	p.lead(lead)
	return p.err
}

type pipeline[T any] struct {
	ctx      context.Context
	cancel   func()
	produce  func(w *search.Worker, piece int, emit func([]T) error) error
	outboxes []outbox[T]
	ahead    chan struct{} // holds a token for each piece that is taken and not yet read
	taken    atomic.Int64

	// Only the calling goroutine uses these.
	consume   func([]T) error
	pieceDone func(piece int) error
	meter     *pace.Meter
	pieceSize int
	ticker    *time.Ticker
	reading   int // the piece whose results come next
	err       error
}

func (p *pipeline[T]) take() (piece int, ok bool) {
	piece = int(p.taken.Add(1) - 1)
	return piece, piece < len(p.outboxes)
}

func (p *pipeline[T]) help(lead *search.Worker) {
	w := lead.Fork(pace.Meter{Context: p.ctx})
	defer w.Close()
	for p.ctx.Err() == nil {
		select {
		case p.ahead <- struct{}{}:
		case <-p.ctx.Done():
			return
		}
		piece, ok := p.take()
		if !ok {
			return
		}
		p.outboxes[piece].close(p.ctx, p.fill(w, piece))
	}
}

func (p *pipeline[T]) fill(w *search.Worker, piece int) (err error) {
	// A panic on this goroutine would be out of the caller's reach, and end the process.
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%w: %v", rle.ErrInternal, fault)
		}
	}()
	return p.produce(w, piece, func(results []T) error { return p.outboxes[piece].add(p.ctx, results) })
}

// lead reads whatever is ready, and takes a piece itself rather than wait.
func (p *pipeline[T]) lead(lead *search.Worker) {
	w := lead.Fork(pace.Meter{Context: p.ctx, Progress: func(_, _ uint64) error { return p.stopOn(p.meter.Check()) }})
	defer w.Close()
	for p.err == nil && p.reading < len(p.outboxes) {
		if p.read(false) {
			continue
		}
		select {
		case p.ahead <- struct{}{}:
			if piece, ok := p.take(); ok {
				p.outboxes[piece].close(p.ctx, p.produce(w, piece, func(results []T) error { return p.pass(piece, results) }))
				continue
			}
		default:
		}
		p.read(true)
	}
}

// pass takes the results of the lead's own piece. Once its turn has come, they need no parcel.
func (p *pipeline[T]) pass(piece int, results []T) error {
	out := &p.outboxes[piece]
	for p.read(out.full()) {
	}
	if p.err != nil {
		return p.err
	}
	if p.reading < piece {
		return out.add(p.ctx, results)
	}
	if err := p.stopOn(out.unpack(out.detach(), p.consume)); err != nil || len(results) == 0 {
		return err
	}
	return p.stopOn(p.consume(results))
}

// read deals with the next parcel or the end of a piece, and reports whether to try again.
func (p *pipeline[T]) read(wait bool) bool {
	if p.err != nil {
		return false
	}
	out := &p.outboxes[p.reading]
	if !wait && !out.ready() {
		return false
	}
	var err error
	select {
	case parcel, open := <-out.parcels:
		if open {
			err = out.unpack(parcel, p.consume)
			break
		}
		if err = out.err; err == nil && p.pieceDone != nil {
			err = p.pieceDone(p.reading)
		}
		<-p.ahead
		p.reading++
		p.meter.Done = min(uint64(p.reading)*uint64(p.pieceSize), p.meter.Total)
		if err == nil {
			err = p.meter.Check()
		}
	case <-p.ticker.C:
		err = p.meter.Check()
	case <-p.ctx.Done():
		err = p.ctx.Err()
	}
	p.stopOn(err)
	return true
}

// stopOn keeps the first error, and stops every worker for good.
func (p *pipeline[T]) stopOn(err error) error {
	if err != nil && p.err == nil {
		p.err = err
		p.cancel()
	}
	return p.err
}
