package floor

import (
	"fmt"
	"strings"
)

// legend is how a field is shown.
type legend struct {
	name     string
	size     int  // of the value; show is not called for a shorter one
	variable bool // the value may be longer
	show     func(k Kind, v []byte) string
}

func (k Kind) legends() map[uint8]legend {
	if k.IsCallControl() {
		return callLegends
	}
	return floorLegends
}

// TS 24.380 8.2.3.
var floorLegends = map[uint8]legend{
	0: {"Floor Priority", 2, false, func(_ Kind, v []byte) string { return fmt.Sprint(v[0]) }},
	1: {"Duration", 2, false, func(_ Kind, v []byte) string { return fmt.Sprint(get16(v), " s") }},
	2: {"Reject Cause", 2, true, func(k Kind, v []byte) string {
		words := coded(v, Message{Kind: k, Cause: Cause(get16(v))}.CauseText())
		return strings.TrimSuffix(words+": "+getText(v[2:]), ": ")
	}},
	3:  {"Queue Info", 2, false, func(_ Kind, v []byte) string { return fmt.Sprint(positionText(v[0]), ", priority ", v[1]) }},
	4:  {"Granted Party's Identity", 0, true, showText},
	5:  {"Permission to Request the Floor", 2, false, showOneOf("no", "yes")},
	6:  {"User ID", 0, true, showText},
	7:  {"Queue Size", 2, false, showOneOf()},
	8:  {"Message Sequence Number", 2, false, showOneOf()},
	9:  {"Queued User ID", 0, true, showText},
	10: {"Source", 2, false, showOneOf("floor participant", "participating function", "controlling function", "non-controlling function")},
	11: {"Track Info", 0, true, showHex},
	12: {"Message Type", 2, false, func(_ Kind, v []byte) string { return fmt.Sprintf("%d (%s)", v[0], kindOf(floorControl, v[0]&^ackBit)) }},
	13: {"Floor Indicator", 2, false, showIndicator},
	14: {"SSRC", 6, false, func(_ Kind, v []byte) string { return fmt.Sprintf("%#x", v[:4]) }},
	15: {"List of Granted Users", 1, true, showList},
	16: {"List of SSRCs", 1, true, showHex},
	17: {"Functional Alias", 0, true, showText},
	18: {"List of Functional Aliases", 1, true, showList},
	19: {"Location", 1, true, showHex},
	20: {"List of Locations", 1, true, showHex},
	21: {"Queued Floor Requests Purpose", 2, false, showOneOf("cancel", "result", "notification")},
	22: {"List of Queued Users", 1, true, showList},
	23: {"Queued Floor Requests Result", 2, false, showOneOf()},
	24: {"Media Flow Control Indicator", 2, false, showHex},
	25: {"Floor Revoke Request User ID", 0, true, showText},
}

// TS 24.380 8.3.3.
var callLegends = map[uint8]legend{
	0: {"Media Streams", 2, false, func(_ Kind, v []byte) string {
		if v[1] == 0 {
			return fmt.Sprintf("speech on m-line %d, no floor control", v[0])
		}
		return fmt.Sprintf("speech on m-line %d, floor control on m-line %d", v[0], v[1])
	}},
	1: {"MCPTT Session Identity", 1, true, func(_ Kind, v []byte) string {
		return strings.TrimPrefix(SessionType(v[0]).String()+", "+getText(v[1:]), ", ")
	}},
	2:   {"Warning Text", 0, true, showText},
	3:   {"MCPTT Group Identity", 0, true, showText},
	4:   {"Answer State", 2, false, showOneOf("unconfirmed", "confirmed")},
	5:   {"Inviting MCPTT User Identity", 0, true, showText},
	6:   {"Reason Code", 2, false, func(_ Kind, v []byte) string { return coded(v, Reason(get16(v)).String()) }},
	7:   {"Reason Cause", 2, false, func(_ Kind, v []byte) string { return coded(v, DisconnectCause(get16(v)+1).String()) }},
	8:   {"Invited MCPTT User Identity", 0, true, showText},
	192: {"PCK I_MESSAGE", 1, true, func(_ Kind, v []byte) string { return fmt.Sprint(len(v), " bytes") }},
}

func coded(v []byte, words string) string { return fmt.Sprintf("%d (%s)", get16(v), words) }

func showText(_ Kind, v []byte) string { return getText(v) }
func showHex(_ Kind, v []byte) string  { return fmt.Sprintf("%x", v) }

// showOneOf shows a number, with its meaning if that is listed.
func showOneOf(meanings ...string) func(Kind, []byte) string {
	return func(_ Kind, v []byte) string {
		if n := int(get16(v)); n < len(meanings) {
			return coded(v, meanings[n])
		}
		return fmt.Sprint(get16(v))
	}
}

func showIndicator(_ Kind, v []byte) string {
	bits, words := Indicator(get16(v)), []string{}
	if bits&NormalCall != 0 {
		words = append(words, "normal call")
	}
	for _, bit := range indicatorWords {
		if bits&bit.mask != 0 {
			words = append(words, bit.words)
		}
	}
	if bits&QueueingSupported != 0 {
		words = append(words, "queueing supported")
	}
	return fmt.Sprintf("%#x (%s)", v, strings.Join(words, ", "))
}

// showList shows a count followed by texts, each behind its length.
func showList(k Kind, v []byte) string {
	var items []string
	rest := v[1:]
	for range v[0] {
		if len(rest) == 0 || int(rest[0]) >= len(rest) {
			return showHex(k, v)
		}
		end := 1 + int(rest[0])
		items, rest = append(items, getText(rest[1:end])), rest[end:]
	}
	return strings.Join(items, ", ")
}
