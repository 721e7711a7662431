package client

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// firstOffer is the offer of TS 24.379 6.2.1.
func (s *session) firstOffer() sdp.Description {
	cfg, deviations := s.c.cfg, s.c.cfg.Server.Deviations()
	offer := sdp.Description{
		Speech: sdp.Speech{Secure: s.c.encrypts(), RTCPMux: true},
		Floor:  &sdp.Floor{Queueing: s.c.queues(), Priority: cfg.Floor.Priority},
	}
	for _, codec := range s.c.codecs {
		format := sdp.NewFormat(codec)
		format.OctetAlign = codec == sdp.AMRWB && cfg.Audio.OctetAlign
		offer.Speech.Formats = append(offer.Speech.Formats, format)
	}
	if deviations.SinglePayloadType {
		offer.Speech.Formats = offer.Speech.Formats[:1]
	}
	if deviations.FloorSSRC {
		offer.Floor.FloorSSRC = s.serversSSRC
	}
	return offer
}

func (c *Client) queues() bool { return c.cfg.Floor.Queueing && !c.cfg.Server.Deviations().NoQueueing }

// shapeOffer adds to an offer what belongs to the call, not to the session.
func (k *call) shapeOffer(offer sdp.Description) sdp.Description {
	if k.key != nil {
		offer.MIKEY = k.key.message
	} else if k.Type != FirstToAnswer {
		offer.Speech.Secure = k.encrypted()
	}
	offer.Speech.Direction = k.direction()
	if !k.Floor {
		offer.Floor = nil
	} else if (k.implicit || k.Ambient != "") && offer.Floor != nil && !k.c.cfg.Server.Deviations().NoImplicitRequest { // TS 24.379 6.4
		offer.Floor.ImplicitRequest, offer.Floor.Granted = true, k.implicit && !k.Preestablished
	}
	return offer
}

// nextOffer repeats what is agreed, without what served one request only.
func (s *session) nextOffer() sdp.Description {
	offer := s.local
	offer.MIKEY, offer.Speech.Formats, offer.Speech.Direction = nil, []sdp.Format{s.format}, s.call.direction()
	if offer.Floor != nil {
		offer.Floor = &sdp.Floor{
			Queueing: offer.Floor.Queueing, Priority: offer.Floor.Priority, FloorSSRC: offer.Floor.FloorSSRC,
			NoFloorControl: s.call != nil && !s.call.Floor,
		}
	}
	if s.remote.Floor == nil {
		return offer.WithoutFloor()
	}
	return offer
}

// place fills in where a description comes from.
func (s *session) place(d sdp.Description) sdp.Description {
	d.SessionID, d.Version, d.Speech.Addr = s.local.SessionID, s.local.Version, s.speechAddr
	if d.Floor != nil {
		d.Floor.Addr = s.controlAddr
	}
	return d
}

// describe makes d our side of the session. Its version rises with each change
// (RFC 3264 8).
func (s *session) describe(d sdp.Description) body.Part {
	d = s.place(d)
	if d.Version == 0 || !bytes.Equal(d.Marshal(), s.local.Marshal()) {
		d.Version++
	}
	s.local = d
	return d.Part()
}

// readOffer returns the offer in a request, if we can answer it.
func (c *Client) readOffer(m sipua.Message) (sdp.Description, error) {
	offer, found, err := sdp.From(m.Body)
	switch {
	case err != nil:
		return offer, fmt.Errorf("the SDP offer is unusable: %w", err)
	case !found:
		return offer, errors.New("there is no SDP offer")
	}
	_, err = c.chooseFormat(offer)
	return offer, err
}

func (c *Client) chooseFormat(theirs sdp.Description) (sdp.Format, error) {
	format, err := theirs.Speech.Choose(c.codecs...)
	if err != nil {
		return format, fmt.Errorf("%w: we have %s; see audio.codecs", err, strings.Join(c.codecs, ", "))
	}
	return format, nil
}

// answerTo accepts an offer that readOffer has passed (TS 24.379 6.2.2).
func (s *session) answerTo(offer sdp.Description) sdp.Description {
	answer, _ := sdp.Answer(offer, s.c.codecs...)
	answer.Speech.Direction |= s.call.direction() // each bit takes one way away
	switch k := s.call; {
	case answer.Floor == nil:
	case !s.standing && k != nil && k.phase == established && !k.Floor:
		answer.Floor, offer.Floor = nil, nil // floor control is settled at set-up
	default:
		answer.Floor.Queueing = answer.Floor.Queueing && s.c.queues()
		if offer.Floor.FloorSSRC != 0 {
			answer.Floor.FloorSSRC = s.serversSSRC
		}
	}
	s.agree(offer, answer.Speech.Formats[0])
	return answer
}

// takeAnswer adopts the answer in a 2xx.
func (s *session) takeAnswer(r *sipua.Response) error {
	answer, found, err := sdp.From(r.Body)
	switch {
	case err != nil:
		return fmt.Errorf("the SDP answer is unusable: %w", err)
	case !found:
		return errors.New("the server's 200 has no SDP answer")
	}
	return s.adopt(answer)
}

func (s *session) adopt(answer sdp.Description) error {
	format, err := s.c.chooseFormat(answer)
	if err != nil {
		return err
	}
	if s.local.Floor == nil {
		answer.Floor = nil
	}
	s.agree(answer, format)
	return nil
}

func (s *session) agree(remote sdp.Description, format sdp.Format) {
	s.remote, s.format = remote, format
	s.openPinholes(firstPinholeGap)
}
