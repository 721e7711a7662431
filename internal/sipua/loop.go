package sipua

import (
	"sync"
	"time"
)

// Loop is the one goroutine that owns an endpoint and its user's state.
// Post, Do and Close may be called from any goroutine.
type Loop struct {
	mu      sync.Mutex
	wake    *sync.Cond
	queue   []func()
	closed  bool
	running sync.WaitGroup // the loop and the work started by Go
}

// NewLoop starts a loop.
func NewLoop() *Loop {
	l := &Loop{}
	l.wake = sync.NewCond(&l.mu)
	l.running.Go(l.run)
	return l
}

func (l *Loop) run() {
	for {
		l.mu.Lock()
		for len(l.queue) == 0 && !l.closed {
			l.wake.Wait()
		}
		batch := l.queue
		l.queue = nil
		l.mu.Unlock()
		if len(batch) == 0 {
			return
		}
		for _, f := range batch {
			f()
		}
	}
}

// Post queues f without ever blocking. It reports false once the loop is closed.
func (l *Loop) Post(f func()) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return false
	}
	l.queue = append(l.queue, f)
	l.wake.Signal()
	return true
}

// Do is Post, but waits until f has run. It must not be called on the loop.
func (l *Loop) Do(f func()) bool {
	done := make(chan struct{})
	if !l.Post(func() { defer close(done); f() }) {
		return false
	}
	<-done
	return true
}

// Go runs slow work beside the loop, and then runs then on it.
func (l *Loop) Go(work, then func()) {
	l.running.Go(func() {
		work()
		l.Post(then)
	})
}

// Close runs what is queued, waits for the work started by Go, and ends the
// loop. It must not be called on the loop.
func (l *Loop) Close() {
	l.mu.Lock()
	l.closed = true
	l.wake.Signal()
	l.mu.Unlock()
	l.running.Wait()
}

// Timer is a call that is due on a loop.
type Timer struct {
	timer *time.Timer
	call  func() // nil once made or stopped, so that a spent timer keeps nothing alive
}

// After runs f on the loop once d has passed.
func (l *Loop) After(d time.Duration, f func()) *Timer {
	t := &Timer{call: f}
	t.timer = time.AfterFunc(d, func() {
		l.Post(func() {
			if call := t.call; call != nil {
				t.call = nil
				call()
			}
		})
	})
	return t
}

// Stop ensures that the call does not happen, even if it is already due.
// It does nothing on a nil Timer.
func (t *Timer) Stop() {
	if t != nil {
		t.call = nil
		t.timer.Stop()
	}
}
