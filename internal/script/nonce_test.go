package script

import (
	"bytes"
	"fmt"
	"sync"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire"
)

// nonces collects the media packets that a scenario's users send and receive.
type nonces struct {
	mu      sync.Mutex
	mkis    map[string]bool
	packets [][]byte
}

func (n *nonces) key(k client.MediaKey) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.mkis[string(k.MKI)] = true
}

func (n *nonces) tap(p client.Packet) {
	if p.Protocol != wire.SIP && len(p.Data) >= 24 { // a header and a tag
		n.mu.Lock()
		defer n.mu.Unlock()
		n.packets = append(n.packets, bytes.Clone(p.Data))
	}
}

// of returns a packet's MKI, SSRC and index, or "" if it is in clear. The two
// keys of a private call share an MKI, which only makes the check stricter.
func (n *nonces) of(p []byte) string {
	tail := p[len(p)-12:]
	switch mki, groupMKI := tail[8:], tail[:8]; {
	case n.mkis[string(mki)] && wire.IsRTCP(p):
		return fmt.Sprintf("SRTCP %x %x %x", mki, p[4:8], tail[4:8])
	case n.mkis[string(mki)]:
		return fmt.Sprintf("SRTP %x %x %x", mki, p[8:12], p[2:4])
	case n.mkis[string(groupMKI)]: // the rollover counter follows it
		return fmt.Sprintf("SRTP %x %x %x%x", groupMKI, p[8:12], tail[8:], p[2:4])
	}
	return ""
}

// check fails if two different packets have one key, SSRC and index, or if speech
// was heard as encrypted and no packet was.
func (n *nonces) check(t *testing.T, log []Record) {
	t.Helper()
	used, speech := map[string][]byte{}, false
	for _, p := range n.packets {
		if nonce := n.of(p); nonce != "" {
			if earlier, twice := used[nonce]; twice && !bytes.Equal(earlier, p) {
				t.Errorf("%s is used twice", nonce)
			}
			used[nonce], speech = p, speech || wire.IsRTP(p)
		}
	}
	for _, r := range log {
		if heard, ok := r.Event.(client.SpeechHeard); ok && heard.Encrypted && !speech {
			t.Errorf("%s heard encrypted speech, but no packet is under a known key", r.User)
		}
	}
}
