package audio

import (
	"fmt"
	"slices"
	"sync"
	"time"
)

// reopenInterval separates the tries to open a sound device that has gone.
const reopenInterval = 2 * time.Second

// Notices returns what the user should know about the sound, oldest first, each
// with its remedy. The list grows when something goes wrong later.
func (d *Device) Notices() []string { return d.notices.list() }

// OnNotice has f called whenever that list has grown. It must neither block nor
// call the Device.
func (d *Device) OnNotice(f func()) {
	d.notices.mu.Lock()
	defer d.notices.mu.Unlock()
	d.notices.grown = f
}

// noticeBoard collects messages for the user.
type noticeBoard struct {
	mu      sync.Mutex
	notices []string
	grown   func()
}

// add is for a fault that may recur with every packet, and is told once.
func (b *noticeBoard) add(format string, args ...any) { b.post(fmt.Sprintf(format, args...), false) }

// tell is for a change that the user must hear of each time.
func (b *noticeBoard) tell(format string, args ...any) { b.post(fmt.Sprintf(format, args...), true) }

func (b *noticeBoard) post(notice string, again bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !again && slices.Contains(b.notices, notice) {
		return
	}
	if b.notices = append(b.notices, notice); b.grown != nil {
		b.grown()
	}
}

func (b *noticeBoard) list() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.notices)
}

// lose tells the user that a sound device has gone, and tries to reopen it for as
// long as it is wanted. Both functions are called with d.changing held.
func (d *Device) lose(what string, wanted func() bool, reopen func() error) {
	d.notices.tell("The %s has stopped working; reconnect it, or choose another", what)
	settled := func() bool {
		d.changing.Lock()
		defer d.changing.Unlock()
		if !wanted() {
			return true
		}
		err := reopen()
		if err == nil {
			d.notices.tell("The %s works again", what)
		}
		return err == nil
	}
	go func() {
		for done := false; !done; {
			select {
			case <-d.closing:
				return
			case <-time.After(reopenInterval):
				done = settled()
			}
		}
	}()
}
