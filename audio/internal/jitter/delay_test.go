package jitter

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"
)

// call plays one long burst live, in which a third of each second is a pause if
// pauses is set. It returns how long after leaving each packet was played, or 0
// for one that was left out.
func call(b *Buffer, packets int, pauses bool, leaves, transit func(n int) time.Duration) (delays []time.Duration) {
	var sent []Packet
	for n := range packets {
		sent = append(sent, with(at(0, n), func(p *Packet) { p.Arrival = epoch().Add(leaves(n) + transit(n)) }))
	}
	delays = make([]time.Duration, packets)
	listen(b, true, sent, func(now time.Time, step Step) bool {
		if step.Action != Play {
			return false
		}
		n, _ := strconv.Atoi(string(step.Payload))
		skip := b.Hurry(pauses && n%50 > 33)
		if !skip {
			delays[n] = now.Sub(epoch()) - leaves(n)
		}
		return skip
	})
	return delays
}

func onTime(n int) time.Duration { return time.Duration(n) * frame }

func missing(delays []time.Duration) int {
	return len(delays) - len(slices.DeleteFunc(slices.Clone(delays), func(d time.Duration) bool { return d == 0 }))
}

// In 10 minutes, 500 parts in a million add up to 300 ms, or 15 packets.
func TestClockDriftIsFollowed(t *testing.T) {
	for _, c := range []struct {
		ppm    int
		pauses bool
	}{{-500, true}, {-500, false}, {500, true}} {
		leaves := func(n int) time.Duration { return onTime(n) + onTime(n*c.ppm)/1e6 }
		delays := call(new(Buffer), 30_000, c.pauses, leaves, func(int) time.Duration { return time.Millisecond })
		if worst := slices.Max(delays); worst > 80*time.Millisecond || missing(delays) > 16 || c.ppm > 0 && missing(delays) > 0 {
			t.Errorf("%+v: the delay reaches %v, and %d packets are left out", c, worst, missing(delays))
		}
	}
}

func TestDelayGrowsWithJitterAndShrinksAgain(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const rough, calm, end = 500, 2000, 4000
	var b Buffer
	delays := call(&b, end, true, onTime, func(n int) time.Duration {
		if n < rough || n >= calm {
			return time.Millisecond
		}
		return time.Duration(random.Int64N(int64(150 * time.Millisecond)))
	})
	t.Logf("the delay goes from %v to %v to %v", delays[rough-50], delays[calm-50], delays[end-50])
	if before := delays[rough-50]; before > 45*time.Millisecond {
		t.Errorf("before the jitter the delay is %v", before)
	}
	if lost := missing(delays[rough+250 : calm]); lost > (calm-rough)/50 {
		t.Errorf("%d packets are lost after five seconds of jitter", lost)
	}
	if after := delays[end-50]; after > 65*time.Millisecond {
		t.Errorf("40 s after the jitter the delay is %v", after)
	}
	for n := calm + 10; n < end; n++ {
		if delays[n] == 0 && n%50 <= 33 {
			t.Errorf("packet %d is left out, and is not in a pause", n)
		}
	}
}

func TestInterarrivalJitter(t *testing.T) {
	var b Buffer
	for n := range 200 {
		b.Push(at(20*n+n%2*8, n))
	}
	if _, jitter := b.Stats(); jitter.Round(10*time.Microsecond) != 8*time.Millisecond {
		t.Errorf("transit times that differ by 8 ms give %v", jitter)
	}
}
