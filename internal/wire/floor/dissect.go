package floor

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// Dissection is one RTCP packet, field by field, for people to read. Unlike
// Parse, it passes over nothing.
type Dissection struct {
	Name    string
	Message Message // its Kind is 0 if Parse passes over the packet
	Fields  []Field
	Faults  []string // what departs from TS 24.380 clause 8
}

// Field is one field of a message, in words that are safe for a terminal.
type Field struct{ Name, Value string }

// mandatory lists the fields that a message must have in every release.
var mandatory = map[Kind][]field{
	Granted:           {duration},
	Taken:             {sequence},
	Deny:              {rejectCause},
	Idle:              {sequence},
	Revoke:            {rejectCause},
	QueuePositionInfo: {queueInfo},
	Ack:               {source, messageType},
	Connect:           {sessionIdentity},
	Disconnect:        {sessionIdentity},
	Acknowledgement:   {reasonCode},
}

// Dissect reads the packets in a datagram. With an error it still returns those
// that precede the damage.
func Dissect(datagram []byte) ([]Dissection, error) {
	if len(datagram) == 0 {
		return nil, errors.New("it is empty")
	}
	var packets []Dissection
	for len(datagram) > 0 {
		packet, rest, err := nextPacket(datagram)
		if err != nil {
			return packets, err
		}
		packets = append(packets, dissect(datagram[:4], packet))
		datagram = rest
	}
	return packets, nil
}

func dissect(header, packet []byte) Dissection {
	if len(packet) < headerSize || header[1] != typeAPP {
		return Dissection{Name: fmt.Sprint("RTCP packet of type ", header[1])}
	}
	app := packet[8:headerSize]
	if !isOurs(app) {
		return Dissection{Name: fmt.Sprintf("RTCP APP packet named %+q", app)}
	}
	m, known := parseMessage(packet)
	if !known {
		subtype := header[0] & (ackBit | subtypeMask)
		return Dissection{
			Name:   fmt.Sprintf("%s message %d", app, subtype),
			Faults: []string{fmt.Sprintf("no message has the subtype %d", subtype)},
		}
	}
	d := Dissection{Name: m.Kind.String(), Message: m}
	if header[0]&paddingBit != 0 {
		d.fault("the padding bit must be 0")
	}
	fields, whole := splitFields(packet[headerSize:])
	for _, raw := range fields {
		d.addField(raw)
	}
	if !whole {
		d.fault("a field runs past the end of the message")
	}
	for _, f := range mandatory[m.Kind] {
		if !slices.ContainsFunc(fields, func(raw rawField) bool { return m.Kind.currentID(raw.id) == f.id }) {
			d.fault("the %s field is missing", m.Kind.legends()[f.id].name)
		}
	}
	return d
}

func (d *Dissection) addField(raw rawField) {
	kind := d.Message.Kind
	id := kind.currentID(raw.id)
	l, known := kind.legends()[id]
	switch {
	case !known:
		l = legend{name: fmt.Sprint("Field ", id), show: showHex}
	case len(raw.value) < l.size, len(raw.value) > l.size && !l.variable:
		d.fault("the %s field has %d octets, not %d", l.name, len(raw.value), l.size)
		l.show = showHex
	case id != raw.id:
		d.fault("the %s field has ID %d, which became %d in version 13.3.0", l.name, raw.id, id)
	}
	d.Fields = append(d.Fields, Field{l.name, l.show(kind, raw.value)})
}

func (d *Dissection) fault(format string, arguments ...any) {
	d.Faults = append(d.Faults, fmt.Sprintf(format, arguments...))
}

// KeyID reports whether a datagram looks protected by SRTCP (TS 24.380 clause 13),
// and if so returns the ID of its key, which is the MKI at its end.
func KeyID(datagram []byte) (id uint32, encrypted bool) {
	const trailerSize, encryptedBit = 16 + 4 + 4, 0x80 // tag, index and MKI
	end := len(datagram)
	if end < headerSize+trailerSize || isOurs(datagram[8:headerSize]) || datagram[end-8]&encryptedBit == 0 {
		return 0, false
	}
	_, _, err := nextPacket(datagram[:end-trailerSize])
	return binary.BigEndian.Uint32(datagram[end-4:]), err == nil && datagram[1] == typeAPP
}

func isOurs(app []byte) bool { return string(app) == floorControl || string(app) == callControl }
