package audio

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"

	"github.com/mcptt/mcptt/audio/internal/amrwb"
	"github.com/mcptt/mcptt/audio/internal/codec"
	"github.com/mcptt/mcptt/audio/internal/protect"
)

// floorIndices is how many SRTCP indices of the server's key are left to floor
// control, which uses that key too and may have the same SSRC.
const floorIndices = 1 << 30

// link is a Session that has been checked and made ready. It never changes.
type link struct {
	remote        netip.AddrPort
	rtcp          netip.AddrPort // not valid if there are no reports
	format        codec.Format
	payloadType   uint8
	modes         uint16 // a bit for each AMR-WB mode that we may send
	send, receive bool
	contexts
}

// contexts protect speech and reports. Each is nil if they go in clear.
type contexts struct{ srtp, srtcp *protect.Context }

// newLink keeps the previous contexts where the keys are the same.
func newLink(s Session, ledger *protect.Ledger, previous contexts) (*link, error) {
	format, err := s.Codec.format(s.OctetAlign)
	switch {
	case err != nil:
		return nil, err
	case !s.Remote.IsValid():
		return nil, errors.New("the session has no remote address")
	case s.PayloadType > 127:
		return nil, fmt.Errorf("RTP payload type %d is above 127", s.PayloadType)
	}
	l := &link{
		remote:      unmap(s.Remote),
		format:      format,
		payloadType: s.PayloadType,
		send:        !s.NoSend && wantsPackets(s.Remote),
		receive:     !s.NoReceive,
	}
	if wantsPackets(s.RTCP) {
		l.rtcp = unmap(s.RTCP)
	}
	for _, mode := range s.Modes {
		if mode < 0 || mode > amrwb.MaxMode {
			return nil, fmt.Errorf("AMR-WB has modes 0 to %d, not %d", amrwb.MaxMode, mode)
		}
		l.modes |= 1 << mode
	}
	if l.modes == 0 {
		l.modes = 1<<(amrwb.MaxMode+1) - 1
	}
	if l.contexts, err = newContexts(s, ledger, previous); err != nil {
		return nil, err
	}
	return l, nil
}

func newContexts(s Session, ledger *protect.Ledger, previous contexts) (c contexts, err error) {
	if p := cmp.Or(s.RTCPProtection, s.Protection); s.RTCP.IsValid() && p != nil && p.Talker != nil {
		return c, errors.New("RTCP cannot go under a group key; give RTCPProtection the client-server key")
	}
	if s.Protection != nil {
		if c.srtp, err = protect.New(s.Protection.config(), ledger, previous.srtp); err != nil {
			return c, err
		}
	}
	c.srtcp = c.srtp
	if s.RTCPProtection != nil {
		config := s.RTCPProtection.config()
		config.SkipRTCP = floorIndices
		c.srtcp, err = protect.New(config, ledger, previous.srtcp)
	}
	return c, err
}

// wantsPackets is false for port 0 and the unspecified address (RFC 3264 8.2 and 8.4).
func wantsPackets(a netip.AddrPort) bool {
	return a.IsValid() && a.Port() != 0 && !a.Addr().Unmap().IsUnspecified()
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

// clockRate returns the rate of the RTP timestamp, in Hz.
func (l *link) clockRate() int { return SampleRate / int(l.format.SamplesPerTick()) }

// mode returns the best AMR-WB mode that is allowed and not above the peer's
// request (RFC 4867 4.3.1), or else the lowest that is allowed.
func (l *link) mode(request int) int {
	best := -1
	for mode := range amrwb.MaxMode + 1 {
		if l.modes&(1<<mode) != 0 && (best < 0 || mode <= request) {
			best = mode
		}
	}
	return best
}
