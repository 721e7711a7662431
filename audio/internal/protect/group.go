package protect

import (
	"encoding/binary"
	"errors"
)

// maxTalkers bounds the keys that a call keeps.
const maxTalkers = 1024

// group holds the keys of group speech, one for each talker and group key
// (TS 33.180 7.4.2). Context.mu guards it.
type group struct {
	lookUp  func(mki []byte) (Key, bool)
	talkers map[string]*keyed // by MKI: ours, and those that have opened a packet
	current map[string]bool   // those that lookUp has confirmed
}

func newGroup(send *keyed, lookUp func([]byte) (Key, bool), ledger *Ledger, previous *Context) (*Context, error) {
	if len(send.mki) == 0 {
		return nil, errors.New("group speech needs an MKI")
	}
	c := previous
	if c == nil || c.group == nil {
		c = &Context{ledger: ledger, group: &group{talkers: make(map[string]*keyed)}}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.group.lookUp, c.group.current = lookUp, make(map[string]bool)
	c.send = c.group.recall(send)
	c.group.keep(c.send, c.send)
	return c, nil
}

func (c *Context) openGroup(dst, packet []byte) ([]byte, bool) {
	g, end := c.group, len(packet)-rocSize
	mki := packet[end-len(c.send.mki) : end]
	if g.current[string(mki)] {
		return c.decryptOnce(g.talkers[string(mki)], dst, packet)
	}
	key, known := g.lookUp(mki)
	k, err := newKeyed(key, mki)
	if !known || err != nil {
		return nil, false
	}
	k = g.recall(k)
	plain, ok := c.decryptOnce(k, dst, packet)
	if ok {
		g.keep(k, c.send)
	}
	return plain, ok
}

// decryptOnce also refuses what was heard in another call under the same key.
func (c *Context) decryptOnce(k *keyed, dst, packet []byte) ([]byte, bool) {
	talker := account{key: k.fingerprint, ssrc: binary.BigEndian.Uint32(packet[ssrcAt:])}
	index := uint64(binary.BigEndian.Uint32(packet[len(packet)-rocSize:]))<<16 | uint64(binary.BigEndian.Uint16(packet[sequenceAt:]))
	plain, ok := c.decrypt(k, openingWithROC, dst, packet)
	if !ok || !c.ledger.hear(talker, index, k.listener) {
		return nil, false
	}
	return plain, true
}

// recall returns the same key with its history, if it has one.
func (g *group) recall(k *keyed) *keyed {
	if old := g.talkers[string(k.mki)]; old != nil && old.fingerprint == k.fingerprint {
		return old
	}
	return k
}

// keep makes room for k. Our keys stay, used or not: they know our packets when
// these are sent back.
func (g *group) keep(k, send *keyed) {
	for mki, other := range g.talkers {
		if len(g.talkers) < maxTalkers {
			break
		}
		if other != send && len(other.ours) == 0 {
			delete(g.talkers, mki)
			delete(g.current, mki)
		}
	}
	g.talkers[string(k.mki)], g.current[string(k.mki)] = k, true
}
