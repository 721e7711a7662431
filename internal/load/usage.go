package load

import (
	"fmt"
	"runtime"
	"syscall"
	"time"
)

// usage is what this process has used so far.
type usage struct {
	cpu  time.Duration
	live int64 // bytes of heap and stacks
	peak int64 // bytes resident
}

// measure collects the garbage first, so it is for the moments between phases.
func measure() usage {
	var r syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &r) // fails only for bad arguments
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	unit := int64(1024)
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return usage{time.Duration(r.Utime.Nano() + r.Stime.Nano()), int64(m.HeapAlloc + m.StackInuse), unit * int64(r.Maxrss)} //nolint:unconvert // Maxrss has 32 bits on some systems
}

// checkDescriptors refuses a run that would fail half-way for want of sockets.
func checkDescriptors(sockets int) error {
	const others = 64
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit); err == nil && limit.Cur < uint64(sockets+others) {
		return fmt.Errorf("this run needs about %d open files, and the limit is %d; raise it with ulimit -n, or use fewer clients", sockets+others, limit.Cur)
	}
	return nil
}
