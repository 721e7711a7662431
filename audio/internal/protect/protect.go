// Package protect applies SRTP and SRTCP with AEAD_AES_128_GCM and a master key
// identifier (RFC 7714, TS 33.180 7.5) to one call. Start with New.
package protect

import (
	"bytes"
	"encoding/binary"
	"sync"
	"time"

	"github.com/pion/rtp"
)

const (
	rocSize = 4
	// The RTP header.
	sequenceAt = 2
	ssrcAt     = 8
	headerSize = 12
)

// Config holds the keys of a call.
type Config struct {
	MKI           []byte
	Send, Receive Key
	// Swappable lets the first authentic packet be under either key. If it is
	// under ours, the two change places.
	Swappable bool
	// Talker, if not nil, makes this group speech. It takes the place of Receive.
	Talker func(mki []byte) (Key, bool)
	// SkipRTCP is how many SRTCP indices are left to another user of the key.
	SkipRTCP uint32
}

// Context protects both directions of a call. It is safe for concurrent use.
type Context struct {
	ledger    *Ledger
	mki       []byte
	keys      [2]fingerprint // as configured: send, then receive
	swappable bool
	skipRTCP  uint32
	group     *group // nil in a private call

	mu            sync.Mutex
	send, receive *keyed
	settled       bool // a packet has been authentic, so the keys stay where they are
	layout        use  // what opened the first authentic SRTP packet
	header        rtp.Header
}

// New returns a Context for the keys. If previous has the same ones, or both
// are for group speech, it goes on in use, with its rollover counters and its
// memory of replays.
func New(config Config, ledger *Ledger, previous *Context) (*Context, error) {
	send, err := newKeyed(config.Send, config.MKI)
	if err != nil {
		return nil, err
	}
	if config.Talker != nil {
		return newGroup(send, config.Talker, ledger, previous)
	}
	receive, err := newKeyed(config.Receive, config.MKI)
	if err != nil {
		return nil, err
	}
	if receive.fingerprint == send.fingerprint {
		receive = send
	}
	keys := [2]fingerprint{send.fingerprint, receive.fingerprint}
	if previous != nil && previous.keys == keys && bytes.Equal(previous.mki, config.MKI) {
		return previous, nil
	}
	return &Context{ledger: ledger, mki: send.mki, keys: keys, swappable: config.Swappable, skipRTCP: config.SkipRTCP, send: send, receive: receive}, nil
}

// Seal encrypts an RTP packet into dst. It replaces the packet's sequence
// number where the ledger demands another.
func (c *Context) Seal(dst, packet []byte) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	ssrc := binary.BigEndian.Uint32(packet[ssrcAt:])
	u, a, first := sealing, account{key: c.send.fingerprint, ssrc: ssrc}, uint64(binary.BigEndian.Uint16(packet[sequenceAt:]))
	if c.group != nil {
		// A group key outlives the process, and the server may give out an SSRC
		// again. The clock runs faster than the index, so it is past all that an
		// earlier process has used. The index runs on through a change of key.
		u, a, first = sealingWithROC, account{ssrc: ssrc}, uint64(time.Now().UnixMilli())
	}
	context, err := c.send.context(u)
	if err != nil {
		return nil, err
	}
	index := c.ledger.take(a, first)
	binary.BigEndian.PutUint16(packet[sequenceAt:], uint16(index))
	context.SetROC(ssrc, uint32(index>>16))
	c.send.ours[ssrc] = true
	return context.EncryptRTP(dst, packet, &c.header)
}

// Open decrypts an SRTP packet into dst. It reports false for one that is
// forged, damaged, replayed, or our own sent back.
func (c *Context) Open(dst, packet []byte) ([]byte, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case len(packet) < headerSize+len(c.send.mki)+rocSize:
		return nil, false
	case c.group != nil:
		return c.openGroup(dst, packet)
	}
	// The first authentic packet fixes the layout, or else a packet could be
	// played a second time in the other one.
	layout := c.layout
	if layout == undecided {
		layout = opening
		if !bytes.HasSuffix(packet, c.send.mki) && bytes.HasSuffix(packet[:len(packet)-rocSize], c.send.mki) {
			layout = openingWithROC
		}
	}
	plain, ok := c.withPeerKey(func(k *keyed) ([]byte, bool) { return c.decrypt(k, layout, dst, packet) })
	if ok {
		c.layout = layout
	}
	return plain, ok
}

func (c *Context) decrypt(k *keyed, u use, dst, packet []byte) ([]byte, bool) {
	context := k.opener(u, packet, ssrcAt)
	if context == nil {
		return nil, false
	}
	plain, err := context.DecryptRTP(dst, packet, &c.header)
	return plain, err == nil
}

// withPeerKey opens a packet with the receiving key, or with ours while the two
// may still change places.
func (c *Context) withPeerKey(open func(*keyed) ([]byte, bool)) ([]byte, bool) {
	plain, ok := open(c.receive)
	if !ok && c.swappable && !c.settled {
		if plain, ok = open(c.send); ok {
			c.send, c.receive = c.receive, c.send
		}
	}
	c.settled = c.settled || ok
	return plain, ok
}
