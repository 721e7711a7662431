package protect

import "encoding/binary"

const (
	rtcpSSRCAt     = 4
	rtcpHeaderSize = 8
)

// SealRTCP encrypts an RTCP packet. The Context must not be for group speech.
func (c *Context) SealRTCP(packet []byte) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	context, err := c.send.context(sealing)
	if err != nil {
		return nil, err
	}
	ssrc := binary.BigEndian.Uint32(packet[rtcpSSRCAt:])
	context.SetIndex(ssrc, uint32(c.ledger.take(account{c.send.fingerprint, ssrc, true}, uint64(c.skipRTCP))))
	c.send.ours[ssrc] = true
	return context.EncryptRTCP(nil, packet, nil)
}

// OpenRTCP is Open for an SRTCP packet. The Context must not be for group speech.
func (c *Context) OpenRTCP(dst, packet []byte) ([]byte, bool) {
	if len(packet) < rtcpHeaderSize {
		return nil, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.withPeerKey(func(k *keyed) ([]byte, bool) {
		context := k.opener(opening, packet, rtcpSSRCAt)
		if context == nil {
			return nil, false
		}
		plain, err := context.DecryptRTCP(dst, packet, nil)
		return plain, err == nil
	})
}
