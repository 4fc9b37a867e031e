package parallel

import (
	"context"
	"reflect"
	"sync"
	"sync/atomic"
)

// A piece's results are sent in buffers of about BufferSize, and its worker waits once BuffersPerPiece are unread.
// That bounds memory however many matches there are. They are variables so that tests can lower them.
var BufferSize, BuffersPerPiece = 1 << 12, 64

// bufferPools maps each type of result to a *sync.Pool of buffers. They are kept between searches, because getting
// fresh memory costs more than filling it.
var bufferPools sync.Map

// resultQueue carries one piece's results from its worker to the calling goroutine.
type resultQueue[T any] struct {
	buffers chan *[]T
	unsent  *[]T // the buffer that has not been sent yet, or nil
	pool    *sync.Pool
	err     error // set before the channel is closed
	closed  atomic.Bool
}

func newResultQueues[T any](n int) []resultQueue[T] {
	pool, _ := bufferPools.LoadOrStore(reflect.TypeFor[T](), &sync.Pool{New: func() any { return new([]T) }})
	queues := make([]resultQueue[T], n)
	for i := range queues {
		queues[i].buffers, queues[i].pool = make(chan *[]T, BuffersPerPiece), pool.(*sync.Pool)
	}
	return queues
}

func (q *resultQueue[T]) ready() bool { return len(q.buffers) > 0 || q.closed.Load() }

func (q *resultQueue[T]) full() bool { return len(q.buffers) == cap(q.buffers) }

// add copies results in, and sends the buffer if that fills it.
func (q *resultQueue[T]) add(ctx context.Context, results []T) error {
	if q.unsent == nil {
		q.unsent = q.pool.Get().(*[]T)
	}
	if *q.unsent = append(*q.unsent, results...); len(*q.unsent) < BufferSize {
		return nil
	}
	return q.send(ctx)
}

// takeUnsent removes the buffer that is being filled, and returns it or nil.
func (q *resultQueue[T]) takeUnsent() (buffer *[]T) {
	buffer, q.unsent = q.unsent, nil
	return buffer
}

func (q *resultQueue[T]) send(ctx context.Context) error {
	select {
	case q.buffers <- q.takeUnsent():
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// close sends the last buffer, and records how the piece's search ended.
func (q *resultQueue[T]) close(ctx context.Context, err error) {
	q.err = err
	if q.unsent != nil {
		if err := q.send(ctx); q.err == nil {
			q.err = err
		}
	}
	close(q.buffers)
	q.closed.Store(true)
}

// deliver passes a buffer's results to consume, and returns the buffer to the pool. It may be nil.
func (q *resultQueue[T]) deliver(buffer *[]T, consume func([]T) error) (err error) {
	if buffer == nil {
		return nil
	}
	if len(*buffer) > 0 {
		err = consume(*buffer)
	}
	*buffer = (*buffer)[:0]
	q.pool.Put(buffer)
	return err
}
