// Package protect applies SRTP with AEAD_AES_128_GCM and a master key
// identifier (RFC 7714, TS 33.180 7.5) to the speech of one call. Start with New.
package protect

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"
)

const (
	replayWindow = 1024 // packets
	rocSize      = 4
	// Offsets in the RTP header.
	sequenceAt = 2
	ssrcAt     = 8
)

// Key is an SRTP master key with its salt.
type Key struct{ Key, Salt []byte }

func (k Key) fingerprint() fingerprint { return sha256.Sum256(slices.Concat(k.Key, k.Salt)) }

// Config holds the keys of a call.
type Config struct {
	MKI           []byte
	Send, Receive Key
	// Swappable lets the first authentic packet be under either key. If it is
	// under ours, the two change places.
	Swappable bool
}

// keyed is one master key, ready for use in either direction.
type keyed struct {
	fingerprint fingerprint
	seal        *srtp.Context
	open        *srtp.Context
	openWithROC *srtp.Context // for a peer that sends its rollover counter (RFC 4771 RCCm3)
	ours        map[uint32]bool
}

func newKeyed(k Key, mki []byte) (*keyed, error) {
	var err error
	create := func(options ...srtp.ContextOption) (c *srtp.Context) {
		if err == nil {
			options = append(options, srtp.MasterKeyIndicator(mki), srtp.SRTPReplayProtection(replayWindow))
			c, err = srtp.CreateContext(k.Key, k.Salt, srtp.ProtectionProfileAeadAes128Gcm, options...)
		}
		return c
	}
	result := &keyed{
		fingerprint: k.fingerprint(),
		seal:        create(),
		open:        create(),
		openWithROC: create(srtp.RolloverCounterCarryingTransform(srtp.RCCMode3, 1)),
		ours:        make(map[uint32]bool),
	}
	if err != nil {
		return nil, fmt.Errorf("SRTP needs a key of 16 octets and a salt of 12: %w", err)
	}
	return result, nil
}

// Context protects both directions of a call. It is safe for concurrent use.
type Context struct {
	ledger    *Ledger
	mki       []byte
	keys      [2]fingerprint // as configured: send, then receive
	swappable bool

	mu            sync.Mutex
	send, receive *keyed
	settled       *srtp.Context // what opened the first authentic packet
	header        rtp.Header
}

// New returns a Context for the keys. If previous has the same ones it is
// returned itself, with its rollover counters and its memory of replays.
func New(config Config, ledger *Ledger, previous *Context) (*Context, error) {
	keys := [2]fingerprint{config.Send.fingerprint(), config.Receive.fingerprint()}
	if previous != nil && previous.keys == keys && bytes.Equal(previous.mki, config.MKI) {
		return previous, nil
	}
	c := &Context{ledger: ledger, mki: bytes.Clone(config.MKI), keys: keys, swappable: config.Swappable}
	var err error
	if c.send, err = newKeyed(config.Send, c.mki); err != nil {
		return nil, err
	}
	c.receive = c.send
	if keys[0] != keys[1] {
		if c.receive, err = newKeyed(config.Receive, c.mki); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Seal encrypts an RTP packet into dst. It replaces the sequence number if the
// packet's key and SSRC have been used before and stopped at another.
func (c *Context) Seal(dst, packet []byte) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	ssrc := binary.BigEndian.Uint32(packet[ssrcAt:])
	index := c.ledger.take(account{c.send.fingerprint, ssrc}, binary.BigEndian.Uint16(packet[sequenceAt:]))
	binary.BigEndian.PutUint16(packet[sequenceAt:], uint16(index))
	c.send.seal.SetROC(ssrc, uint32(index>>16))
	c.send.ours[ssrc] = true
	return c.send.seal.EncryptRTP(dst, packet, &c.header)
}

// Open decrypts an SRTP packet into dst. It reports false for one that is
// forged, damaged, replayed, or our own sent back.
func (c *Context) Open(dst, packet []byte) ([]byte, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if plain, ok := c.openWith(c.receive, dst, packet); ok || c.settled != nil || !c.swappable {
		return plain, ok
	}
	plain, ok := c.openWith(c.send, dst, packet)
	if ok {
		c.send, c.receive = c.receive, c.send
	}
	return plain, ok
}

func (c *Context) openWith(k *keyed, dst, packet []byte) ([]byte, bool) {
	if len(packet) < ssrcAt+4 || k.ours[binary.BigEndian.Uint32(packet[ssrcAt:])] {
		return nil, false
	}
	// The first authentic packet fixes the layout, or else a packet could be
	// played a second time in the other one.
	context := c.settled
	if context == nil {
		context = k.open
		if !bytes.HasSuffix(packet, c.mki) && bytes.HasSuffix(packet[:len(packet)-rocSize], c.mki) {
			context = k.openWithROC
		}
	}
	plain, err := context.DecryptRTP(dst, packet, &c.header)
	if err != nil {
		return nil, false
	}
	c.settled = context
	return plain, true
}
