//go:build interop && unix

package keys

import (
	"encoding/binary"
	"syscall"
	"testing"
	"time"
)

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	wantOK(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// besideWolfSSL takes turns with wolfSSL, count operations at a time, and compares
// processor times, so that other load on the machine bears on both alike. Ours
// includes the garbage collector's.
func (o operation) besideWolfSSL(b *testing.B, command string, count byte) {
	w := buildWolf(b)
	var ours, theirs time.Duration
	for b.Loop() {
		start := processorTime(b)
		for range count {
			o.run()
		}
		ours += processorTime(b) - start
		results, err := w.run(command, append(o.inputs, []byte{count})...)
		wantOK(b, err)
		theirs += time.Duration(binary.BigEndian.Uint64(results[len(results)-1]))
	}
	operations := float64(b.N) * float64(count)
	b.ReportMetric(float64(ours)/operations, "ns/op")
	b.ReportMetric(float64(theirs)/operations, "wolfSSL-ns/op")
	b.ReportMetric(float64(ours)/float64(theirs), "x-wolfSSL")
}

func BenchmarkDecapsulateWolfSSL(b *testing.B)    { decapsulation().besideWolfSSL(b, "time-open", 10) }
func BenchmarkEncapsulateNewWolfSSL(b *testing.B) { encapsulation().besideWolfSSL(b, "time-seal", 10) }

func BenchmarkVerifyWolfSSL(b *testing.B) {
	verification(manySigners).besideWolfSSL(b, "time-verify", manySigners)
}

func BenchmarkVerifyKnownWolfSSL(b *testing.B) { verification(1).besideWolfSSL(b, "time-verify", 250) }
