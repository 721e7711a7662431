package check

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/keys"
)

// SDP judges a session description, given also as its lines. One without a floor
// stream or a key may well be no MCPTT, and is held to RFC 4566 alone.
func SDP(d sdp.Description, lines []string) []Finding {
	var r report
	has := func(prefix string) bool {
		return slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, prefix) })
	}
	for _, letter := range []string{"v", "o", "s", "t"} {
		r.need(has(letter+"="), "RFC 4566 5", "the SDP has no %s= line", letter)
	}
	for _, f := range d.Speech.Formats {
		const firstDynamic = 96
		r.need(f.PayloadType < firstDynamic || has("a=rtpmap:"+strconv.Itoa(int(f.PayloadType))+" "), "RFC 4566 6",
			"payload type %d has no a=rtpmap", f.PayloadType)
	}
	r.need(d.Floor == nil && d.MIKEY == nil || has("i=speech"), "TS 24.379 6.2.1, 6.2.2", "the audio stream lacks i=speech")
	r.need(d.MIKEY == nil || d.Speech.Secure, "RFC 3711 12", "the SDP has a key, but its profile is not RTP/SAVP")
	for _, line := range lines {
		if parameters, ok := strings.CutPrefix(line, "a=fmtp:MCPTT "); ok {
			r.floorParameters(parameters)
		}
	}
	return r
}

func (r *report) floorParameters(parameters string) {
	const clause = "TS 24.380 clause 14"
	for _, parameter := range sdp.SplitFloorParameters(parameters) {
		name, value, _ := strings.Cut(parameter, "=")
		r.need(sdp.FloorParameterMeaning(name) != "", clause, "%.40q is no floor control parameter", name)
		if name == "mc_priority" {
			priority, err := strconv.ParseUint(value, 10, 8)
			r.need(err == nil && priority > 0, clause, "mc_priority must be from 1 to 255, not %.20q", value)
		}
	}
}

// Purpose judges the tag of a key whose purpose follows from where it was sent.
func Purpose(m *mikey.Message, want keys.Purpose) []Finding {
	var r report
	tag := keys.ID(m.CSBID).Purpose()
	r.need(tag == want, "TS 33.180 5.2.3", "the purpose tag of a %s is %04b, not %04b", want, byte(want), byte(tag))
	return r
}

// MIKEY judges an I_MESSAGE, but not its signature.
func MIKEY(m *mikey.Message) []Finding {
	const clause = "TS 33.180 annex E"
	const randSize, sakkeSize = 16, 273
	var r report
	r.need(m.PRF == mikey.PRFHMACSHA256, clause, "the PRF is %d, not HMAC-SHA-256 (1)", m.PRF)
	r.need(len(m.RAND) >= randSize, "RFC 3830 6.11", "RAND has %d bytes, fewer than %d", len(m.RAND), randSize)
	r.need(m.ID(mikey.Initiator) != nil || m.ID(mikey.InitiatorUID) != nil, clause, "no IDR payload names the initiator")
	r.need(m.ID(mikey.Responder) != nil || m.ID(mikey.ResponderUID) != nil, clause, "no IDR payload names the responder")
	r.need(m.SAKKE.ParameterSet == mikey.ParameterSet1, clause, "the SAKKE parameter set is %d, not 1", m.SAKKE.ParameterSet)
	r.need(m.SAKKE.IDScheme == mikey.IDSchemeUID, clause, "the SAKKE ID scheme is %d, not the hashed UID (2)", m.SAKKE.IDScheme)
	r.need(len(m.SAKKE.Data) == sakkeSize, "RFC 6508 4", "the encapsulated data has %d bytes, not %d", len(m.SAKKE.Data), sakkeSize)
	return r
}
