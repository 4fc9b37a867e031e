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

// inOrder runs produce for each piece, on as many goroutines as the caller has threads, its own among them. On the
// calling goroutine, and in the order of the pieces, it passes each piece's results to consume, which may change
// them, and then calls pieceDone. No goroutine outlives it.
func inOrder[T any](caller *search.Worker, pieces, pieceSize int,
	produce func(w *search.Worker, piece int, emit func([]T) error) error,
	consume func([]T) error, pieceDone func(piece int) error,
) error {
	threads := min(caller.Threads, pieces)
	p := pipeline[T]{
		produce: produce, queues: newResultQueues[T](pieces), ahead: make(chan struct{}, threads*piecesAhead),
		consume: consume, pieceDone: pieceDone, meter: &caller.Meter, pieceSize: pieceSize, ticker: time.NewTicker(pace.Interval),
	}
	defer p.ticker.Stop()
	p.ctx, p.cancel = context.WithCancel(caller.Meter.Context)
	var running sync.WaitGroup
	defer running.Wait()
	defer p.cancel()

	running.Add(threads - 1)
	for range threads - 1 {
		go func() {
			defer running.Done()
			p.runBackground(caller)
		}()
	}
	p.runCaller(caller)
	return p.err
}

// pipeline is the state of one call of inOrder.
type pipeline[T any] struct {
	ctx     context.Context
	cancel  func()
	produce func(w *search.Worker, piece int, emit func([]T) error) error
	queues  []resultQueue[T]
	ahead   chan struct{} // holds a token for each piece that is taken and not yet read
	taken   atomic.Int64  // how many pieces workers have taken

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
	return piece, piece < len(p.queues)
}

// runBackground searches pieces until none is left.
func (p *pipeline[T]) runBackground(caller *search.Worker) {
	w := caller.Fork(pace.Meter{Context: p.ctx})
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
		p.queues[piece].close(p.ctx, p.fillQueue(w, piece))
	}
}

// fillQueue puts the results of one piece in its queue.
func (p *pipeline[T]) fillQueue(w *search.Worker, piece int) (err error) {
	// A panic on this goroutine would be out of the caller's reach, and end the process.
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("%w: %v", rle.ErrInternal, panicked)
		}
	}()
	return p.produce(w, piece, func(results []T) error { return p.queues[piece].add(p.ctx, results) })
}

// runCaller consumes whatever results are ready. When none are, it searches a piece itself rather than wait.
func (p *pipeline[T]) runCaller(caller *search.Worker) {
	w := caller.Fork(pace.Meter{Context: p.ctx, Progress: func(_, _ uint64) error { return p.stopOn(p.meter.Check()) }})
	defer w.Close()
	for p.err == nil && p.reading < len(p.queues) {
		if p.read(false) {
			continue
		}
		select {
		case p.ahead <- struct{}{}:
			if piece, ok := p.take(); ok {
				p.queues[piece].close(p.ctx, p.produce(w, piece, func(results []T) error { return p.emitOwn(piece, results) }))
				continue
			}
		default:
		}
		p.read(true)
	}
}

// emitOwn takes results of a piece that the calling goroutine searches itself. They are queued while an earlier
// piece is unfinished, and go straight to consume after that.
func (p *pipeline[T]) emitOwn(piece int, results []T) error {
	queue := &p.queues[piece]
	for p.read(queue.full()) {
	}
	if p.err != nil {
		return p.err
	}
	if p.reading < piece {
		return queue.add(p.ctx, results)
	}
	if err := p.stopOn(queue.deliver(queue.takeUnsent(), p.consume)); err != nil || len(results) == 0 {
		return err
	}
	return p.stopOn(p.consume(results))
}

// read consumes the next buffer in order, or moves on from a finished piece. It returns false after an error, or
// if nothing is ready and it must not wait.
func (p *pipeline[T]) read(wait bool) bool {
	if p.err != nil {
		return false
	}
	queue := &p.queues[p.reading]
	if !wait && !queue.ready() {
		return false
	}
	var err error
	select {
	case buffer, open := <-queue.buffers:
		if open {
			err = queue.deliver(buffer, p.consume)
			break
		}
		if err = queue.err; err == nil && p.pieceDone != nil {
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

// stopOn records the first error and cancels every worker. It returns that first error.
func (p *pipeline[T]) stopOn(err error) error {
	if err != nil && p.err == nil {
		p.err = err
		p.cancel()
	}
	return p.err
}
