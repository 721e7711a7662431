//go:build cgo

package main

// While a codec runs, the Go runtime's monitor thread wakes every 70 µs, which
// costs a fifth of a call's processor time. A timer slack of 1 ms, the grain of
// Go's own timers, ends that. Threads inherit their slack, so it has to be set
// before the runtime starts any.

/*
#include <sys/prctl.h>

__attribute__((constructor)) static void slacken(void) { prctl(PR_SET_TIMERSLACK, 1000000UL); }
*/
import "C"
