package impair

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// carry sends 1000 numbers, 20 ms apart, and returns them as they arrive, with
// the shortest and longest time that one took.
func carry(t *testing.T, s Settings) (arrived []int, least, most time.Duration) {
	synctest.Test(t, func(*testing.T) {
		const gap = 20 * time.Millisecond
		var mu sync.Mutex
		link, start, data := New(s), time.Now(), make([]byte, 2)
		least = time.Hour
		for i := range 1000 {
			binary.BigEndian.PutUint16(data, uint16(i))
			link.Carry(data, func(data []byte) {
				mu.Lock()
				defer mu.Unlock()
				n := int(binary.BigEndian.Uint16(data))
				took := time.Since(start) - time.Duration(n)*gap
				arrived, least, most = append(arrived, n), min(least, took), max(most, took)
			})
			time.Sleep(gap)
		}
		time.Sleep(time.Minute)
	})
	return arrived, least, most
}

func TestEachImpairment(t *testing.T) {
	const ms = time.Millisecond
	for _, test := range []struct {
		Settings
		count, slack int
		ordered      bool
		least, most  time.Duration
	}{
		{Settings{}, 1000, 0, true, 0, 0},
		{Settings{Loss: 0.2}, 800, 40, true, 0, 0},
		{Settings{Duplicate: 0.1}, 1100, 30, true, 0, 0},
		{Settings{Reorder: 0.1}, 1000, 0, false, 0, overtaking},
		{Settings{Delay: 300 * ms}, 1000, 0, true, 300 * ms, 300 * ms},
		{Settings{Delay: 100 * ms, Jitter: 60 * ms}, 1000, 0, false, 100 * ms, 160 * ms},
		{Settings{Silent: true}, 0, 0, true, time.Hour, 0},
	} {
		arrived, least, most := carry(t, test.Settings)
		if max(len(arrived)-test.count, test.count-len(arrived)) > test.slack || slices.IsSorted(arrived) != test.ordered ||
			(least-test.least).Abs() > ms || (most-test.most).Abs() > ms {
			t.Errorf("%+v: %d arrived, ordered %v, in %v to %v", test.Settings, len(arrived), slices.IsSorted(arrived), least, most)
		}
	}
}

func TestTheSeedDecides(t *testing.T) {
	s := Settings{Seed: 1, Loss: 0.1, Duplicate: 0.1, Reorder: 0.1}
	first, _, _ := carry(t, s)
	again, _, _ := carry(t, s)
	s.Seed++
	other, _, _ := carry(t, s)
	if !slices.Equal(first, again) || slices.Equal(first, other) {
		t.Errorf("the same seed repeats: %v; another does: %v", slices.Equal(first, again), slices.Equal(first, other))
	}
}

func TestAConnectionLosesNothingAndKeepsItsOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		link, start := New(Settings{Loss: 0.1, Duplicate: 0.5, Reorder: 0.1}), time.Now()
		arrived, slowest := make(chan byte, 400), make(chan time.Duration, 400)
		for i := range byte(200) {
			sent := time.Since(start)
			link.CarryInOrder([]byte{i}, func(data []byte) { arrived <- data[0]; slowest <- time.Since(start) - sent })
			time.Sleep(20 * time.Millisecond)
		}
		time.Sleep(time.Minute)
		var most time.Duration
		for i := range byte(200) {
			if most = max(most, <-slowest); <-arrived != i {
				t.Fatalf("message %d is out of turn", i)
			}
		}
		if len(arrived) > 0 || most < resending {
			t.Errorf("%d came twice, and the slowest took %v", len(arrived), most)
		}
	})
}

func TestCloseDropsWhatIsUnderWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		link := New(Settings{Delay: time.Second})
		link.Carry([]byte("x"), func([]byte) { t.Error("it arrived") })
		link.Close()
		time.Sleep(time.Minute)
	})
}

func TestCheck(t *testing.T) {
	for s, ok := range map[Settings]bool{
		{Loss: 1, Delay: time.Minute}: true, {Loss: 1.1}: false, {Reorder: math.NaN()}: false, {Jitter: -1}: false, {Delay: time.Hour}: false,
	} {
		if err := s.Check(); (err == nil) != ok {
			t.Errorf("%+v: %v", s, err)
		}
	}
}
