package floor

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// field is how one field's value is coded.
type field struct {
	id      uint8
	minSize int                     // read is not called for a shorter value
	write   func(m *Message) []byte // nil leaves the field out
	read    func(m *Message, v []byte)
}

// The fields of floor control (TS 24.380 8.2.3).
var (
	priority = field{0, 1,
		func(m *Message) []byte { return []byte{m.Priority, 0} },
		func(m *Message, v []byte) { m.Priority = v[0] }}
	duration = field{1, 2,
		func(m *Message) []byte {
			return put16(uint16(min(max(math.Ceil(m.Duration.Seconds()), 0), math.MaxUint16)))
		},
		func(m *Message, v []byte) { m.Duration = time.Duration(get16(v)) * time.Second }}
	rejectCause = field{2, 2,
		func(m *Message) []byte { return append(put16(uint16(m.Cause)), cut(m.Phrase, maxShortValue-2)...) },
		func(m *Message, v []byte) { m.Cause, m.Phrase = Cause(get16(v)), getText(v[2:]) }}
	queueInfo = field{3, 2,
		func(m *Message) []byte { return []byte{m.Position, m.Priority} },
		func(m *Message, v []byte) { m.Position, m.Priority = v[0], v[1] }}
	grantedParty = uriField(4, func(m *Message) *string { return &m.GrantedParty })
	permission   = field{5, 2,
		func(m *Message) []byte {
			if m.MayNotRequest {
				return put16(0)
			}
			return put16(1)
		},
		func(m *Message, v []byte) { m.MayNotRequest = get16(v) == 0 }}
	userID   = uriField(6, func(m *Message) *string { return &m.UserID })
	sequence = field{8, 2,
		func(m *Message) []byte { return when(!m.Unsequenced, put16(m.Sequence)) },
		func(m *Message, v []byte) { m.Sequence, m.Unsequenced = get16(v), false }}
	source      = numberField(10, func(m *Message) *Source { return &m.Source })
	messageType = field{12, 1,
		func(m *Message) []byte { return when(m.Acked != 0, []byte{headers[m.Acked].subtype, 0}) },
		func(m *Message, v []byte) { m.Acked = kindOf(floorControl, v[0]&^ackBit) }}
	indicator  = optional(numberField(13, func(m *Message) *Indicator { return &m.Indicator }))
	talkerSSRC = optional(field{14, 4,
		func(m *Message) []byte { return append(binary.BigEndian.AppendUint32(nil, m.TalkerSSRC), 0, 0) },
		func(m *Message, v []byte) { m.TalkerSSRC = binary.BigEndian.Uint32(v) }})
	functionalAlias = uriField(17, func(m *Message) *string { return &m.FunctionalAlias })
)

// earlyIDs maps the field IDs used before version 13.3.0 to today's.
var earlyIDs = map[uint8]uint8{
	102: 0, 103: 1, 104: 2, 105: 3, 106: 4, 108: 5, 109: 6,
	110: 7, 111: 8, 112: 9, 113: 10, 114: 11, 115: 12, 116: 13,
}

// The fields of pre-established session call control (TS 24.380 8.3.3).
var (
	mediaStreams = optional(field{0, 2,
		func(m *Message) []byte { return []byte{m.SpeechLine, m.FloorLine} },
		func(m *Message, v []byte) { m.SpeechLine, m.FloorLine = v[0], v[1] }})
	sessionIdentity = field{1, 1,
		func(m *Message) []byte { return append([]byte{byte(m.SessionType)}, m.SessionIdentity...) },
		func(m *Message, v []byte) { m.SessionType, m.SessionIdentity = SessionType(v[0]), getText(v[1:]) }}
	warningText = optional(field{2, 0,
		func(m *Message) []byte { return []byte(cut(m.Warning, maxShortValue)) },
		func(m *Message, v []byte) { m.Warning = getText(v) }})
	group       = uriField(3, func(m *Message) *string { return &m.Group })
	answerState = offsetField(4, func(m *Message) *AnswerState { return &m.AnswerState })
	inviting    = uriField(5, func(m *Message) *string { return &m.Inviting })
	reasonCode  = numberField(6, func(m *Message) *Reason { return &m.Reason })
	reasonCause = offsetField(7, func(m *Message) *DisconnectCause { return &m.DisconnectCause })
	invited     = uriField(8, func(m *Message) *string { return &m.Invited })
	keyMessage  = field{192, 1,
		func(m *Message) []byte { return when(len(m.MIKEY) > 0, m.MIKEY) },
		func(m *Message, v []byte) { m.MIKEY = bytes.Clone(v) }}
)

// optional leaves a field out when its value is empty or all zeros.
func optional(f field) field {
	write := f.write
	f.write = func(m *Message) []byte {
		v := write(m)
		return when(len(bytes.Trim(v, "\x00")) > 0, v)
	}
	return f
}

func uriField(id uint8, at func(*Message) *string) field {
	return optional(field{id, 0,
		func(m *Message) []byte { return []byte(*at(m)) },
		func(m *Message, v []byte) { *at(m) = getText(v) }})
}

func numberField[T ~uint16](id uint8, at func(*Message) *T) field {
	return field{id, 2,
		func(m *Message) []byte { return put16(uint16(*at(m))) },
		func(m *Message, v []byte) { *at(m) = T(get16(v)) }}
}

// offsetField is an optional number that Message holds plus one.
func offsetField[T ~uint16](id uint8, at func(*Message) *T) field {
	return field{id, 2,
		func(m *Message) []byte { return when(*at(m) != 0, put16(uint16(*at(m)-1))) },
		func(m *Message, v []byte) { *at(m) = T(get16(v) + 1) }}
}

func when(present bool, v []byte) []byte {
	if !present {
		return nil
	}
	return v
}

func put16(n uint16) []byte { return binary.BigEndian.AppendUint16(nil, n) }
func get16(v []byte) uint16 { return binary.BigEndian.Uint16(v) }

// getText also drops the padding that some senders count as part of the value.
func getText(v []byte) string { return text.Printable(string(bytes.TrimRight(v, "\x00"))) }

// cut shortens s to at most size bytes of whole characters.
func cut(s string, size int) string { return strings.ToValidUTF8(s[:min(len(s), size)], "") }
