package participating

import (
	"bytes"
	"cmp"
	"math/rand/v2"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// media is the lab's end of the offers and answers in one dialog (RFC 3264).
type media struct {
	port          *relay.Port
	local, remote sdp.Description // the last of each
	format        sdp.Format      // the speech format in use
	maxPriority   int             // the highest mc_priority to allow, unless it is 0
	key           []byte          // the last I_MESSAGE from the client
}

// Port returns the sockets that face the client.
func (m *media) Port() *relay.Port { return m.port }

// Terms returns the floor control parameters that both sides have named.
func (m *media) Terms() relay.Terms {
	if !m.hasFloor() {
		return relay.Terms{}
	}
	ours, theirs := m.local.Floor, m.remote.Floor
	return relay.Terms{Queueing: ours.Queueing && theirs.Queueing, MaxPriority: uint8(min(ours.Priority, theirs.Priority))}
}

// hasFloor reports whether both sides have a floor control stream.
func (m *media) hasFloor() bool { return m.local.Floor != nil && m.remote.Floor != nil }

// learn takes a description from the client, and aims the port by it.
func (m *media) learn(remote sdp.Description) {
	m.remote = remote
	if remote.MIKEY != nil {
		m.key = remote.MIKEY
	}
	peer := relay.Peer{Speech: remote.Speech.Addr, Deaf: !remote.Speech.Direction.Receives(), RTCPMux: remote.Speech.RTCPMux}
	if f := remote.Floor; f != nil {
		peer.Floor, peer.FloorSSRC = f.Addr, f.FloorSSRC
	}
	m.port.SetPeer(peer)
}

// answer answers the offer last learnt with the first format of agreed, and with
// a floor control stream if agreed has floor control.
func (m *media) answer(agreed controlling.Media) sdp.Description {
	offer := m.remote
	m.format, offer.Speech.Formats = agreed.Formats[0], agreed.Formats[:1]
	d, _ := sdp.Answer(offer) // it fails only for want of a usable format
	if !agreed.FloorControl {
		d.Floor = nil
	}
	if f := d.Floor; f != nil {
		f.Priority, f.ImplicitRequest = min(f.Priority, cmp.Or(m.maxPriority, account.MaxFloorPriority)), agreed.ImplicitRequest
		if offer.Floor.FloorSSRC != 0 {
			f.FloorSSRC = m.port.SSRC()
		}
	}
	return d
}

// offer returns a further offer like the last description, without what that
// said for one occasion only.
func (m *media) offer() sdp.Description {
	d := m.local
	d.MIKEY, d.Speech.Formats = nil, []sdp.Format{m.format}
	if d.Floor != nil {
		d.Floor = new(*d.Floor)
		d.Floor.Granted, d.Floor.ImplicitRequest, d.Floor.SSRC = false, false, 0
	}
	return d
}

// stamp completes a description that is about to be sent, and remembers it. The
// version rises only if something has changed (RFC 3264 section 8).
func (m *media) stamp(d sdp.Description) sdp.Description {
	d.Speech.Addr = m.port.SpeechAddr()
	if d.Floor != nil {
		d.Floor.Addr = m.port.FloorAddr()
	}
	d.SessionID, d.Version = m.local.SessionID, m.local.Version
	if d.SessionID == 0 {
		d.SessionID = uint64(rand.Uint32() | 1)
	}
	if !bytes.Equal(d.Marshal(), m.local.Marshal()) {
		d.Version++
	}
	m.local = d
	return d
}
