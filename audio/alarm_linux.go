package audio

import (
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// kernelAlarm is a timerfd, which the runtime waits for as it does for a socket.
// That wakes one thread, on time. A Go timer wakes several, and is subject to slack.
type kernelAlarm struct {
	file *os.File
	conn syscall.RawConn
	due  time.Time
	step func(fd uintptr) bool // isDue, bound once
}

func newAlarm() alarm {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return newTimerAlarm()
	}
	a := &kernelAlarm{file: os.NewFile(uintptr(fd), "timerfd")}
	a.step = a.isDue
	a.conn, _ = a.file.SyscallConn() // fails only for a nil file
	return a
}

func (a *kernelAlarm) sleep(due time.Time, _, _ <-chan struct{}) {
	a.due = due
	// Should the kernel refuse to set or to poll the timer, this still keeps time.
	_ = a.conn.Read(a.step)
	time.Sleep(time.Until(due))
}

// isDue sets the timer if there is time left. Setting it also clears the last
// expiry, so it is never read.
func (a *kernelAlarm) isDue(fd uintptr) bool {
	left := time.Until(a.due)
	return left <= 0 || unix.TimerfdSettime(int(fd), 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(left))}, nil) != nil
}

func (a *kernelAlarm) close() { _ = a.file.Close() }
