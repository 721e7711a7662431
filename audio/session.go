package audio

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/mcptt/mcptt/audio/internal/amrwb"
	"github.com/mcptt/mcptt/audio/internal/codec"
	"github.com/mcptt/mcptt/audio/internal/protect"
)

// Codec is a speech codec, by its name in SDP.
type Codec string

// The codecs.
const (
	AMRWB Codec = "AMR-WB"
	PCMU  Codec = "PCMU"
	PCMA  Codec = "PCMA"
)

// Available returns nil if the codec can be used, or else why not, with the remedy.
func (c Codec) Available() error {
	_, err := c.format(false)
	return err
}

func (c Codec) format(octetAlign bool) (codec.Format, error) {
	switch Codec(strings.ToUpper(string(c))) {
	case AMRWB:
		if octetAlign {
			return codec.AMRWBOctetAligned, amrwb.Available()
		}
		return codec.AMRWBEfficient, amrwb.Available()
	case PCMU:
		return codec.PCMU, nil
	case PCMA:
		return codec.PCMA, nil
	}
	return 0, fmt.Errorf("unknown codec %q: use %s, %s or %s", string(c), AMRWB, PCMU, PCMA)
}

// MasterKey is an SRTP master key of 16 octets with its salt of 12.
type MasterKey struct{ Key, Salt []byte }

// Protection holds the keys for SRTP with AEAD_AES_128_GCM.
type Protection struct {
	MKI           []byte // the master key identifier that every packet carries
	Send, Receive MasterKey
	// Swappable is for first-to-answer calls, where peers disagree on who takes
	// which key. The first authentic packet may then be under either, and if it
	// is under Send, the two change places.
	Swappable bool
}

// Session is what offer and answer have agreed for the speech of a call.
type Session struct {
	Remote      netip.AddrPort
	Codec       Codec
	PayloadType uint8
	OctetAlign  bool  // AMR-WB's octet-aligned format, not the bandwidth-efficient one
	Modes       []int // AMR-WB's mode-set; nil allows all
	// Protection is nil for clear RTP. Otherwise clear packets are never sent or played.
	Protection        *Protection
	NoSend, NoReceive bool
}

// link is a Session that has been checked and made ready. It never changes.
type link struct {
	remote        netip.AddrPort
	format        codec.Format
	payloadType   uint8
	modes         uint16           // a bit for each AMR-WB mode that we may send
	srtp          *protect.Context // nil for clear RTP
	send, receive bool
}

// newLink keeps the SRTP context previous if the keys are the same.
func newLink(s Session, ledger *protect.Ledger, previous *protect.Context) (*link, error) {
	format, err := s.Codec.format(s.OctetAlign)
	switch {
	case err != nil:
		return nil, err
	case !s.Remote.IsValid():
		return nil, errors.New("the session has no remote address")
	case s.PayloadType > 127:
		return nil, fmt.Errorf("RTP payload type %d is above 127", s.PayloadType)
	}
	address := s.Remote.Addr().Unmap()
	l := &link{
		remote:      netip.AddrPortFrom(address, s.Remote.Port()),
		format:      format,
		payloadType: s.PayloadType,
		// RFC 3264 8.2 and 8.4: port 0 and the unspecified address want nothing sent.
		send:    !s.NoSend && s.Remote.Port() != 0 && !address.IsUnspecified(),
		receive: !s.NoReceive,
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
	if p := s.Protection; p != nil {
		config := protect.Config{MKI: p.MKI, Send: protect.Key(p.Send), Receive: protect.Key(p.Receive), Swappable: p.Swappable}
		if l.srtp, err = protect.New(config, ledger, previous); err != nil {
			return nil, err
		}
	}
	return l, nil
}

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
