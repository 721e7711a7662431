package floorcrypt

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// A protected datagram is: header, ciphertext, tag, E bit and index, MKI.
const (
	headerSize   = 8
	tagSize      = 16
	indexSize    = 4
	encryptedBit = 0x80
)

// Protect returns an encrypted copy of an RTCP datagram, 24 bytes longer. To
// repeat a message, protect it again: the peer drops a second copy as a replay.
func (c *Context) Protect(datagram []byte) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	protected, err := c.protect(datagram)
	if err != nil {
		return nil, fmt.Errorf("cannot protect floor control: %w", err)
	}
	return protected, nil
}

func (c *Context) protect(datagram []byte) ([]byte, error) {
	if len(datagram) < headerSize {
		return nil, errors.New("the datagram has no RTCP header")
	}
	ssrc := ssrcOf(datagram)
	switch {
	case c.sending == nil:
		return nil, errors.New("there is no client-server key")
	case c.sending.sources[ssrc]:
		return nil, fmt.Errorf("the peer sends with SSRC %08x too; the two directions need different ones", ssrc)
	case c.sent[ssrc] >= indexShare-1:
		return nil, fmt.Errorf("SSRC %08x has used up its indexes; choose another", ssrc)
	}
	c.sending.send.SetIndex(ssrc, c.base+c.sent[ssrc]) // the packet gets the next
	c.sent[ssrc]++
	return c.sending.send.EncryptRTCP(nil, datagram, nil)
}

// Unprotect returns a decrypted copy of a datagram. It refuses one that is in
// clear, altered, under an unknown key, received before, or our own sent back.
// A refusal changes nothing.
func (c *Context) Unprotect(datagram []byte) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	plain, err := c.unprotect(datagram)
	if err != nil {
		return nil, fmt.Errorf("floor control packet refused: %w", err)
	}
	return plain, nil
}

func (c *Context) unprotect(datagram []byte) ([]byte, error) {
	if len(datagram) < headerSize+tagSize+indexSize+mkiSize {
		return nil, errors.New("it is too short for SRTCP; the peer may be sending in clear")
	}
	trailer := datagram[len(datagram)-indexSize-mkiSize:]
	key, ssrc := c.find(trailer[indexSize:]), ssrcOf(datagram)
	switch {
	case key == nil:
		return nil, fmt.Errorf("it is in clear, or under the unknown key %x", trailer[indexSize:])
	case trailer[0]&encryptedBit == 0:
		return nil, errors.New("it is not encrypted")
	case c.sent[ssrc] > 0:
		return nil, fmt.Errorf("it has our own SSRC %08x", ssrc)
	case len(key.sources) >= maxSources && !key.sources[ssrc]:
		return nil, fmt.Errorf("the peer has used %d SSRCs under one key; upload a new key", maxSources)
	}
	plain, err := key.receive.DecryptRTCP(nil, datagram, nil)
	if err != nil {
		return nil, fmt.Errorf("it is altered or replayed: %w", err)
	}
	key.sources[ssrc] = true
	return plain, nil
}

func ssrcOf(datagram []byte) uint32 { return binary.BigEndian.Uint32(datagram[4:]) }
