package audio

import "time"

// alarm wakes a sender for its next frame.
type alarm interface {
	// sleep returns at due. It may return sooner once stop or replaced is closed.
	sleep(due time.Time, stop, replaced <-chan struct{})
	close()
}

// timerAlarm is the alarm of every system.
type timerAlarm struct{ timer *time.Timer }

func newTimerAlarm() alarm { return timerAlarm{time.NewTimer(time.Hour)} }

func (a timerAlarm) sleep(due time.Time, stop, replaced <-chan struct{}) {
	a.timer.Reset(time.Until(due))
	select {
	case <-stop:
	case <-replaced:
	case <-a.timer.C:
	}
}

func (a timerAlarm) close() { a.timer.Stop() }
