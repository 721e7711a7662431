package audio

import (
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
	// Talker, if not nil, makes this group speech, where each talker has a key
	// and packets carry the rollover counter. It returns the key for a packet's
	// MKI, which is as long as ours, and takes the place of Receive. It is asked
	// until a packet under that MKI is authentic, and again after each Configure.
	// No two MKIs may have the same key. It must not block, keep mki, or call the
	// Stream.
	Talker func(mki []byte) (MasterKey, bool)
}

func (p *Protection) config() protect.Config {
	config := protect.Config{MKI: p.MKI, Send: protect.Key(p.Send), Receive: protect.Key(p.Receive), Swappable: p.Swappable}
	if talker := p.Talker; talker != nil {
		config.Talker = func(mki []byte) (protect.Key, bool) {
			key, known := talker(mki)
			return protect.Key(key), known
		}
	}
	return config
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

	// RTCP is where reports go. If it is not set, none are sent or read.
	RTCP netip.AddrPort
	// RTCPProtection holds the keys for SRTCP with the server, which group speech
	// needs for reports. If it is nil they are protected as the speech is.
	RTCPProtection *Protection
}
