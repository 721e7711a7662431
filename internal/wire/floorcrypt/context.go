// Package floorcrypt protects floor control and pre-established session control
// between a client and its server: SRTCP with AEAD_AES_128_GCM and an MKI, under
// the client-server key (TS 24.380 13, RFC 7714).
//
// Each end keeps one [Context] for a client, and all that client's calls share
// it. Give it the key with [Context.Use]; then pass each datagram through
// [Context.Protect] or [Context.Unprotect].
//
// Both directions and all calls have the same key, and GCM breaks if a key, SSRC
// and index ever repeat. So indexes outlive calls and keys, an SSRC serves one
// direction only, and the two ends count in different halves of the index space.
// What a Context cannot prevent is a second one for the same end and key.
package floorcrypt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/pion/srtp/v3"
)

// Key is a client-server key, as keys.Key is.
type Key interface {
	SRTCP() (masterKey, masterSalt []byte)
	MKI() []byte
}

// End is one of the two ends of a floor control stream.
type End uint32

// The ends.
const (
	Client End = iota
	Server
)

const (
	mkiSize      = 4
	maxKeys      = 4       // the one in use, and the newest others
	maxSources   = 1 << 16 // of the peer's SSRCs under one key
	replayWindow = 128     // packets
	indexShare   = 1 << 30 // half of the indexes
)

// Context is the SRTCP state of one end. It is safe for concurrent use.
type Context struct {
	base uint32 // this end's indexes are above it

	mu      sync.Mutex
	keys    []*keyState // oldest first
	sending *keyState
	// sent counts the packets of each of our SSRCs. RFC 3711 3.4: a new key does
	// not reset the index.
	sent map[uint32]uint32
}

type keyState struct {
	mki, secret   []byte
	send, receive *srtp.Context
	sources       map[uint32]bool // the SSRCs of the peer's authentic packets
}

// New returns a Context without a key, which refuses every datagram.
func New(end End) *Context {
	return &Context{base: uint32(end) * indexShare, sent: map[uint32]uint32{}}
}

// Accept lets the peer send under the key, beside the three before it. A client
// calls it before it uploads a key, as floor control may overtake the answer.
func (c *Context) Accept(key Key) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, err := c.add(key)
	return err
}

// Use is [Context.Accept], and also sends under the key from now on. A server
// calls it on an upload, and a client when the server has confirmed that.
func (c *Context) Use(key Key) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	state, err := c.add(key)
	if err == nil {
		c.sending = state
	}
	return err
}

func (c *Context) add(key Key) (*keyState, error) {
	masterKey, masterSalt := key.SRTCP()
	k := &keyState{mki: slices.Clone(key.MKI()), secret: slices.Concat(masterKey, masterSalt), sources: map[uint32]bool{}}
	if len(k.mki) != mkiSize {
		return nil, errors.New("bad client-server key: its MKI must have four bytes")
	}
	if known := c.find(k.mki); known != nil {
		if !bytes.Equal(known.secret, k.secret) {
			return nil, fmt.Errorf("another client-server key has the ID %x; upload a new one", k.mki)
		}
		return known, nil
	}
	var err error
	for _, context := range []**srtp.Context{&k.send, &k.receive} {
		*context, err = srtp.CreateContext(masterKey, masterSalt, srtp.ProtectionProfileAeadAes128Gcm,
			srtp.MasterKeyIndicator(k.mki), srtp.SRTCPReplayProtection(replayWindow))
		if err != nil {
			return nil, fmt.Errorf("bad client-server key: %w", err)
		}
	}
	if len(c.keys) == maxKeys {
		oldest := slices.IndexFunc(c.keys, func(k *keyState) bool { return k != c.sending })
		c.keys = slices.Delete(c.keys, oldest, oldest+1)
	}
	c.keys = append(c.keys, k)
	return k, nil
}

func (c *Context) find(mki []byte) *keyState {
	for _, k := range c.keys {
		if bytes.Equal(k.mki, mki) {
			return k
		}
	}
	return nil
}
