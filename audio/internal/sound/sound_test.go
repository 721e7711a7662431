package sound

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestFind(t *testing.T) {
	devices := []Info{
		{Name: "HDMI 1", Output: true},
		{Name: "HDMI 10", Output: true, DefaultOutput: true},
		{Name: "USB Headset", Input: true, Output: true},
	}
	for _, c := range []struct {
		name      string
		direction Direction
		want      string
	}{
		{"Default", Output, "HDMI 10"},
		{"hdmi 1", Output, "HDMI 1"},
		{"headset", Input, "USB Headset"},
		{"hdmi", Output, `several devices match: ["HDMI 1" "HDMI 10"]`},
		{"hdmi", Input, "no such device"},
		{"default", Input, "no sound device was found"},
	} {
		i, err := find(devices, c.name, c.direction)
		got := devices[i].Name
		if err != nil {
			got, _, _ = strings.Cut(err.Error(), ";")
		}
		if got != c.want {
			t.Errorf("%s %q: got %q, want %q", c.direction, c.name, got, c.want)
		}
	}
}

func TestOnlyALongSilenceIsALoss(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, start := new(Stream), time.Now()
		go func() {
			for range 10 {
				time.Sleep(1300 * time.Millisecond)
				s.calls.Add(1)
			}
		}()
		if !s.stalls() || time.Since(start) < 15*time.Second || time.Since(start) > 16*time.Second {
			t.Errorf("calls end at 13 s, and the loss is seen at %v", time.Since(start))
		}
	})
}

func TestCloseGivesUpOnAStuckDevice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck := make(chan error)
		defer close(stuck)
		s := newStream()
		go s.watch(func(bool) error { return <-stuck }, nil)
		if err := s.Close(); err == nil {
			t.Error("no error")
		}
	})
}
