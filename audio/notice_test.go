package audio

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestALostDeviceIsToldAndSoughtEachTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, err := Open(Options{})
		check(t, err)
		told, before := make(chan struct{}, 10), len(d.Notices())
		d.OnNotice(func() { told <- struct{}{} })
		for range 2 {
			back := time.Now().Add(5 * time.Second)
			d.lose("microphone", func() bool { return true }, func() error {
				if time.Now().Before(back) {
					return errors.New("no such device")
				}
				return nil
			})
			time.Sleep(time.Minute)
		}
		d.lose("loudspeaker", func() bool { return false }, func() error { return nil }) // another has been chosen
		d.lose("loudspeaker", func() bool { return true }, func() error { return errors.New("gone for good") })
		time.Sleep(time.Minute)
		check(t, d.Close()) // which ends the search, or the bubble would not

		var got []string
		for _, notice := range d.Notices()[before:] {
			got = append(got, strings.Fields(notice)[2])
		}
		if strings.Join(got, " ") != "has works has works has has" || len(told) != len(got) {
			t.Errorf("%d calls for %q", len(told), d.Notices()[before:])
		}
	})
}
