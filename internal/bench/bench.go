// Package bench holds no code, only the benchmark that "make bench" runs. It
// measures the built program, beside baresip and wolfSSL where they do the same
// work, and sets each figure against its target. A missed target is printed, and
// fails nothing. docs/performance.md has the methods and the figures.
//
// It needs Linux, as it runs in a network namespace that has only loopback.
package bench
