package protect

import (
	"bytes"
	"testing"
)

// No packet opens but the one that was sealed, and that only once.
func FuzzOpen(f *testing.F) {
	ours, theirs := Key{bytes.Repeat([]byte{1}, keySize), make([]byte, saltSize)}, Key{bytes.Repeat([]byte{2}, keySize), make([]byte, saltSize)}
	open := func(send, receive Key, group bool) *Context {
		config := Config{MKI: []byte{0, 0, 0, send.Key[0]}, Send: send, Talker: func([]byte) (Key, bool) { return receive, true }}
		if !group {
			config = Config{MKI: []byte{0, 0, 0, 9}, Send: send, Receive: receive, Swappable: true}
		}
		c, err := New(config, new(Ledger), nil)
		if err != nil {
			f.Fatal(err)
		}
		return c
	}
	speech, report := []byte("\x80\x00\x00\x01timessrcspeech"), []byte("\x80\xc9\x00\x02ssrcmore")
	for _, group := range []bool{false, true} {
		sealed, _ := open(theirs, ours, group).Seal(nil, bytes.Clone(speech))
		f.Add(sealed, group)
	}
	sealed, _ := open(theirs, ours, false).SealRTCP(report)
	f.Add(sealed, false)
	f.Fuzz(func(t *testing.T, packet []byte, group bool) {
		c := open(ours, theirs, group)
		for attempt := range 2 {
			if plain, ok := c.Open(nil, packet); ok && (attempt > 0 || !bytes.Equal(plain[4:], speech[4:])) {
				t.Errorf("attempt %d gave the speech %q", attempt, plain)
			}
			if group {
				continue
			}
			if plain, ok := c.OpenRTCP(nil, packet); ok && (attempt > 0 || !bytes.Equal(plain, report)) {
				t.Errorf("attempt %d gave the report %q", attempt, plain)
			}
		}
	})
}
