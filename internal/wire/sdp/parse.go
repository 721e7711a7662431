package sdp

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	pion "github.com/pion/sdp/v3"
)

// MaxSize is the largest description that Parse accepts, in bytes.
const MaxSize = 64 << 10

// Parse reads a description. It must have an audio stream over RTP/AVP or
// RTP/SAVP with an IP address and a port; the first such stream is the speech.
func Parse(data []byte) (Description, error) {
	d, err := parse(data)
	if err != nil {
		return Description{}, fmt.Errorf("bad SDP: %w", err)
	}
	return d, nil
}

func parse(data []byte) (d Description, err error) {
	if len(data) > MaxSize {
		return d, fmt.Errorf("it is larger than the limit of %d bytes", MaxSize)
	}
	session, err := unmarshal(data)
	if err != nil {
		return d, err
	}
	d.SessionID, d.Version = session.Origin.SessionID, session.Origin.SessionVersion
	media := session.MediaDescriptions
	for _, m := range media {
		name := m.MediaName
		d.streams = append(d.streams, stream{media: name.Media, proto: name.Protos[0], formats: name.Formats})
	}

	speech := slices.IndexFunc(media, isSpeech)
	if speech < 0 {
		return d, errors.New("it has no open audio stream over RTP/AVP or RTP/SAVP")
	}
	d.streams[speech] = stream{role: speechRole}
	if d.Speech, err = parseSpeech(session, media[speech]); err != nil {
		return d, err
	}
	keyAttributes := slices.Concat(media[speech].Attributes, session.Attributes)

	if floor := floorIndex(media); floor >= 0 {
		d.streams[floor] = stream{role: floorRole}
		if m := media[floor]; isOpen(m) {
			addr, err := address(session, m)
			if err != nil {
				return d, err
			}
			d.Floor = parseFloor(addr, formatAttribute(m, "fmtp", floorFormat))
			keyAttributes = append(keyAttributes, m.Attributes...)
		}
	}
	d.MIKEY, err = keyMessage(keyAttributes)
	return d, err
}

func isOpen(m *pion.MediaDescription) bool { return m.MediaName.Port.Value != 0 }

func is(m *pion.MediaDescription, media, proto string) bool {
	return strings.EqualFold(m.MediaName.Media, media) && strings.EqualFold(m.MediaName.Protos[0], proto)
}

func isSpeech(m *pion.MediaDescription) bool {
	return isOpen(m) && (is(m, "audio", "RTP/AVP") || is(m, "audio", "RTP/SAVP"))
}

// floorIndex finds the first open floor stream, or else a declined one, whose
// place a later offer may use again.
func floorIndex(media []*pion.MediaDescription) int {
	declined := -1
	for i, m := range media {
		if is(m, "application", "udp") && slices.EqualFunc(m.MediaName.Formats, []string{floorFormat}, strings.EqualFold) {
			if isOpen(m) {
				return i
			}
			declined = i
		}
	}
	return declined
}

func parseSpeech(session *pion.SessionDescription, m *pion.MediaDescription) (Speech, error) {
	addr, err := address(session, m)
	if err != nil {
		return Speech{}, err
	}
	s := Speech{Addr: addr, Secure: is(m, "audio", "RTP/SAVP")}
	_, s.RTCPMux = m.Attribute("rtcp-mux")
	var seen [128]bool
	for _, name := range m.MediaName.Formats {
		payloadType, err := strconv.ParseUint(name, 10, 7)
		if err != nil {
			return Speech{}, fmt.Errorf("payload type %.20q is not a number from 0 to 127", name)
		}
		if !seen[payloadType] {
			seen[payloadType] = true
			rtpmap, fmtp := formatAttribute(m, "rtpmap", name), formatAttribute(m, "fmtp", name)
			s.Formats = append(s.Formats, parseFormat(uint8(payloadType), rtpmap, fmtp))
		}
	}
	for _, a := range slices.Concat(session.Attributes, m.Attributes) {
		if direction := slices.Index(directionNames, strings.ToLower(a.Key)); direction >= 0 {
			s.Direction = Direction(direction)
		}
	}
	// RFC 3264 8.4: nothing may be sent to 0.0.0.0, the old way to put a call on hold.
	if addr.Addr().IsUnspecified() {
		if s.Direction.Sends() {
			s.Direction = SendOnly
		} else {
			s.Direction = Inactive
		}
	}
	return s, nil
}

func address(session *pion.SessionDescription, m *pion.MediaDescription) (netip.AddrPort, error) {
	connection := m.ConnectionInformation
	if connection == nil {
		connection = session.ConnectionInformation
	}
	if connection == nil || connection.Address == nil {
		return netip.AddrPort{}, fmt.Errorf("no c-line gives the address of the %s stream", m.MediaName.Media)
	}
	host, _, _ := strings.Cut(connection.Address.Address, "/")
	addr, err := netip.ParseAddr(strings.Trim(host, "[]"))
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("the c-line needs an IP address, not %.60q", strings.ToLower(host))
	}
	return netip.AddrPortFrom(addr.Unmap().WithZone(""), uint16(m.MediaName.Port.Value)), nil
}

// formatAttribute returns the rest of the line "a=KEY:FORMAT …", or "".
func formatAttribute(m *pion.MediaDescription, key, format string) string {
	for _, a := range m.Attributes {
		name, rest, _ := strings.Cut(strings.TrimSpace(a.Value), " ")
		if strings.EqualFold(a.Key, key) && strings.EqualFold(name, format) {
			return strings.TrimSpace(rest)
		}
	}
	return ""
}

// keyMessage decodes the first a=key-mgmt:mikey (RFC 4567 3.1). A damaged one is
// an error, because passing over it would turn a protected call into a clear one.
func keyMessage(attributes []pion.Attribute) ([]byte, error) {
	for _, a := range attributes {
		fields := strings.Fields(a.Value)
		if !strings.EqualFold(a.Key, "key-mgmt") || len(fields) == 0 || !strings.EqualFold(fields[0], "mikey") {
			continue
		}
		message, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(fields[1:], ""), "="))
		if err != nil || len(message) == 0 {
			return nil, ErrKeyMessage
		}
		return message, nil
	}
	return nil, nil
}

// ErrKeyMessage means that the MIKEY message cannot be taken out of its attribute.
var ErrKeyMessage = errors.New("a=key-mgmt:mikey is empty or not base64")
