package sdp

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrNoCodec means that an offer has no acceptable format. SIP's answer is 488.
var ErrNoCodec = errors.New("no speech codec in common")

// Answer starts the answer to an offer (TS 24.379 6.2.2). It has the offer's
// m-lines in their order, the same RTP profile, the mirrored direction, and the
// first usable format whose codec is listed; with no list, any usable format.
//
// The caller adds SessionID, Version and the addresses. If a floor stream was
// offered, Floor echoes its Queueing, Priority and NoFloorControl; setting it to
// nil declines the stream. That one, like any unknown stream, gets port 0.
func Answer(offer Description, codecs ...string) (Description, error) {
	format, err := offer.Speech.Choose(codecs...)
	if err != nil {
		return Description{}, err
	}
	answer := Description{
		Speech:  Speech{Secure: offer.Speech.Secure, Formats: []Format{format}, Direction: offer.Speech.Direction, RTCPMux: offer.Speech.RTCPMux},
		streams: offer.layout(),
	}
	switch offer.Speech.Direction {
	case SendOnly:
		answer.Speech.Direction = RecvOnly
	case RecvOnly:
		answer.Speech.Direction = SendOnly
	}
	if f := offer.Floor; f != nil {
		answer.Floor = &Floor{Queueing: f.Queueing, Priority: f.Priority, NoFloorControl: f.NoFloorControl}
	}
	return answer, nil
}

// Choose returns the first usable format whose codec is listed; with no list,
// the first usable one. On a received answer, that is the format to speak in.
func (s Speech) Choose(codecs ...string) (Format, error) {
	var offered []string
	for _, f := range s.Formats {
		listed := slices.ContainsFunc(codecs, func(codec string) bool { return strings.EqualFold(codec, f.Codec) })
		if !f.Unusable && (listed || len(codecs) == 0) {
			return f, nil
		}
		offered = append(offered, strings.TrimSpace(fmt.Sprint(f.PayloadType, " ", f.Codec, " ", f.params)))
	}
	if len(codecs) == 0 {
		codecs = []string{AMRWB, PCMU, PCMA}
	}
	return Format{}, fmt.Errorf("%w: the peer has [%.200s], and we need one of [%s]",
		ErrNoCodec, strings.Join(offered, ", "), strings.Join(codecs, ", "))
}
