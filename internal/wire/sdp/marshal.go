package sdp

import (
	"encoding/base64"
	"net/netip"
	"strconv"

	pion "github.com/pion/sdp/v3"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Marshal writes the description.
func (d Description) Marshal() []byte {
	c := connection(d.Speech.Addr)
	session := pion.SessionDescription{
		Origin: pion.Origin{
			Username: "-", SessionID: d.SessionID, SessionVersion: d.Version,
			NetworkType: c.NetworkType, AddressType: c.AddressType, UnicastAddress: c.Address.Address,
		},
		SessionName:           "-",
		ConnectionInformation: c,
		TimeDescriptions:      []pion.TimeDescription{{}},
	}
	if len(d.MIKEY) > 0 {
		session.WithValueAttribute("key-mgmt", "mikey "+base64.StdEncoding.EncodeToString(d.MIKEY))
	}
	for _, s := range d.layout() {
		switch s.role {
		case speechRole:
			session.WithMedia(d.speechMedia())
		case floorRole:
			session.WithMedia(d.floorMedia())
		case otherRole:
			session.WithMedia(newMedia(s.media, 0, s.proto, s.formats...))
		}
	}
	data, _ := session.Marshal() // it has no way to fail
	return data
}

func (d Description) speechMedia() *pion.MediaDescription {
	proto := "RTP/AVP"
	if d.Speech.Secure {
		proto = "RTP/SAVP"
	}
	m := newMedia("audio", d.Speech.Addr.Port(), proto)
	m.MediaTitle = new(pion.Information("speech"))
	for _, f := range d.Speech.Formats {
		name := strconv.Itoa(int(f.PayloadType))
		m.MediaName.Formats = append(m.MediaName.Formats, name)
		addFormatAttribute(m, "rtpmap", name, f.rtpmap())
		addFormatAttribute(m, "fmtp", name, f.fmtp())
	}
	m.WithValueAttribute("ptime", "20").WithValueAttribute("maxptime", "240")
	if d.Speech.RTCPMux {
		m.WithPropertyAttribute("rtcp-mux")
	}
	if d.Speech.Direction != SendRecv {
		m.WithPropertyAttribute(d.Speech.Direction.String())
	}
	return m
}

func (d Description) floorMedia() *pion.MediaDescription {
	if d.Floor == nil {
		return newMedia("application", 0, "udp", floorFormat)
	}
	m := newMedia("application", d.Floor.Addr.Port(), "udp", floorFormat)
	if d.Floor.Addr.Addr() != d.Speech.Addr.Addr() {
		m.ConnectionInformation = connection(d.Floor.Addr)
	}
	addFormatAttribute(m, "fmtp", floorFormat, d.Floor.fmtp())
	return m
}

func newMedia(media string, port uint16, proto string, formats ...string) *pion.MediaDescription {
	return &pion.MediaDescription{MediaName: pion.MediaName{
		Media: media, Port: pion.RangedPort{Value: int(port)}, Protos: []string{proto}, Formats: formats,
	}}
}

func addFormatAttribute(m *pion.MediaDescription, key, format, value string) {
	if value != "" {
		m.WithValueAttribute(key, format+" "+text.Printable(value))
	}
}

func connection(addrPort netip.AddrPort) *pion.ConnectionInformation {
	addr, family := addrPort.Addr().Unmap().WithZone(""), "IP4"
	if addr.Is6() {
		family = "IP6"
	} else if !addr.IsValid() {
		addr = netip.IPv4Unspecified()
	}
	return &pion.ConnectionInformation{NetworkType: "IN", AddressType: family, Address: &pion.Address{Address: addr.String()}}
}
