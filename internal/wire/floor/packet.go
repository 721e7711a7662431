package floor

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// The framing of RFC 3550 6.7 and TS 24.380 8.1.
const (
	versionMask = 0xC0
	version2    = 0x80
	paddingBit  = 0x20
	ackBit      = 0x10
	subtypeMask = 0x0F
	typeAPP     = 204
	headerSize  = 12

	firstLongID   = 192 // from here on, a field's length takes two octets
	maxShortValue = math.MaxUint8
)

// Marshal writes the message, or returns nil if it has no known Kind. Phrase and
// Warning are shortened to fit their fields. An identity of more than 255 bytes
// cannot be coded and is left out, since a part of it would name someone else.
func (m Message) Marshal() []byte {
	h, ok := headers[m.Kind]
	if !ok {
		return nil
	}
	out := []byte{version2 | h.subtype, typeAPP, 0, 0}
	if m.AckRequired && h.ackable {
		out[0] |= ackBit
	}
	out = append(binary.BigEndian.AppendUint32(out, m.SSRC), h.app...)
	for _, f := range layouts[m.Kind] {
		out = appendField(out, f.id, f.write(&m))
	}
	binary.BigEndian.PutUint16(out[2:], uint16(len(out)/4-1))
	return out
}

func appendField(out []byte, id uint8, value []byte) []byte {
	switch {
	case value == nil:
		return out
	case id < firstLongID && len(value) <= maxShortValue:
		out = append(out, id, byte(len(value)))
	case id >= firstLongID && len(value) <= math.MaxUint16:
		out = append(append(out, id), put16(uint16(len(value)))...)
	default:
		return out
	}
	out = append(out, value...)
	return append(out, make([]byte, padded(len(out))-len(out))...)
}

func padded(size int) int { return (size + 3) &^ 3 }

// Parse reads the messages in a datagram. As TS 24.380 8.1.4 asks, it passes
// over unknown messages, other RTCP packets, and unknown or malformed fields, so
// there may be no message and no error. The messages do not refer to datagram.
func Parse(datagram []byte) ([]Message, error) {
	if len(datagram) == 0 {
		return nil, errors.New("bad floor control packet: it is empty")
	}
	var messages []Message
	for len(datagram) > 0 {
		packet, rest, err := nextPacket(datagram)
		if err != nil {
			return nil, fmt.Errorf("bad floor control packet: %w", err)
		}
		if m, ok := parseMessage(packet); ok {
			messages = append(messages, m)
		}
		datagram = rest
	}
	return messages, nil
}

// nextPacket splits off the first RTCP packet, without its padding.
func nextPacket(data []byte) (packet, rest []byte, err error) {
	if len(data) < 4 || data[0]&versionMask != version2 {
		return nil, nil, errors.New("it has no RTCP header")
	}
	size := (int(get16(data[2:])) + 1) * 4
	if size > len(data) {
		return nil, nil, fmt.Errorf("its header promises %d bytes, but there are %d", size, len(data))
	}
	packet, rest = data[:size], data[size:]
	if packet[0]&paddingBit != 0 {
		packet = packet[:max(size-int(packet[size-1]), 0)]
	}
	return packet, rest, nil
}

func parseMessage(packet []byte) (Message, bool) {
	if len(packet) < headerSize || packet[1] != typeAPP {
		return Message{}, false
	}
	m := Message{
		Kind:        kindOf(string(packet[8:headerSize]), packet[0]&subtypeMask),
		AckRequired: packet[0]&ackBit != 0,
		SSRC:        binary.BigEndian.Uint32(packet[4:]),
	}
	if m.Kind == 0 || m.AckRequired && !headers[m.Kind].ackable {
		return Message{}, false
	}
	// What a message means when it lacks these fields.
	switch m.Kind {
	case Taken, Idle:
		m.Unsequenced = true
	case QueuePositionInfo:
		m.Position = PositionUnknown
	}
	m.readFields(packet[headerSize:])
	return m, true
}

func (m *Message) readFields(data []byte) {
	fields, _ := splitFields(data)
	for _, raw := range fields {
		for _, f := range layouts[m.Kind] {
			if f.id == m.Kind.currentID(raw.id) && len(raw.value) >= f.minSize {
				f.read(m, raw.value)
			}
		}
	}
}

type rawField struct {
	id    uint8
	value []byte
}

// splitFields stops at a field that runs past the end, and then reports false.
func splitFields(data []byte) (fields []rawField, whole bool) {
	for len(data) >= 4 {
		id, start, size := data[0], 2, int(data[1])
		if id >= firstLongID {
			start, size = 3, int(get16(data[1:]))
		}
		if start+size > len(data) {
			return fields, false
		}
		fields = append(fields, rawField{id, data[start : start+size]})
		data = data[min(padded(start+size), len(data)):]
	}
	return fields, true
}

func (k Kind) currentID(id uint8) uint8 {
	if current, ok := earlyIDs[id]; ok && !k.IsCallControl() {
		return current
	}
	return id
}
