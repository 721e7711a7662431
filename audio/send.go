package audio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"github.com/mcptt/mcptt/audio/internal/codec"
)

const (
	rtpVersion    = 2
	rtpHeaderSize = 12
)

// sender turns frames into packets.
type sender struct {
	stream *Stream
	sent   atomic.Int64

	mu      sync.Mutex
	closed  bool
	stop    chan struct{} // ends the current talk, and stands for it; nil if there is none
	ownSSRC uint32
	header  rtp.Header // of the last packet
	sentAt  time.Time
	encoder codec.Encoder // nil between bursts
	format  codec.Format  // the encoder's
	track   track         // the burst's place in the Stream's recorder
	playing *playing      // nil unless each frame of the talk so far was a Clip's

	plain, sealed []byte
}

// Talk starts sending src in real time, or the Device's input if src is nil.
// The packets carry ssrc, or a random SSRC of the Stream's own if it is 0.
//
// When src has ended and its last frame has been sent, talking stops and done
// is called, if it is not nil. A second Talk replaces the source within the
// same burst; the done of a talk that is replaced or stopped is never called.
func (s *Stream) Talk(src Source, ssrc uint32, done func()) {
	stop := s.sender.begin(src, ssrc)
	if stop == nil {
		return
	}
	send := func(f *frame) { s.sender.send(stop, f) }
	go func() {
		alarm := s.device.newAlarm()
		defer alarm.close()
		if src == nil {
			s.device.input.feed(alarm, stop, send)
			return
		}
		if err := pace(alarm, src, stop, nil, send); err != nil && !errors.Is(err, io.EOF) {
			s.device.notices.add("The sound being sent broke off: %v", err)
		}
		if s.sender.finish(stop) && done != nil {
			done()
		}
	}()
}

// StopTalking ends the talk. No packet is sent after it has returned.
func (s *Stream) StopTalking() {
	s.sender.mu.Lock()
	defer s.sender.mu.Unlock()
	s.sender.endTalk()
}

// begin returns the new talk's stop channel, or nil if the Stream is closed.
func (s *sender) begin(src Source, ssrc uint32) chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil
	}
	if ssrc = cmp.Or(ssrc, s.own()); ssrc != s.header.SSRC {
		s.endBurst()
		// Starting in the lower half keeps the first wrap, which a receiver
		// must not miss (RFC 3711 3.3.1), at least ten minutes away.
		s.header = rtp.Header{Version: rtpVersion, SSRC: ssrc, SequenceNumber: rand.N[uint16](1 << 15), Timestamp: rand.Uint32()}
		s.sentAt = time.Now()
	}
	if s.stop != nil {
		close(s.stop)
	}
	s.stop = make(chan struct{})
	s.playing, _ = src.(*playing)
	return s.stop
}

func (s *sender) own() uint32 {
	for s.ownSSRC == 0 {
		s.ownSSRC = rand.Uint32()
	}
	return s.ownSSRC
}

// ssrc returns the SSRC that the far end knows us by.
func (s *sender) ssrc() uint32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or(s.header.SSRC, s.own())
}

// send sends a frame, if talk is still the current one.
func (s *sender) send(talk chan struct{}, f *frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if talk != s.stop {
		return
	}
	l := s.stream.link.Load()
	if l == nil || !l.send {
		s.playing = nil
		s.endBurst()
		return
	}
	if s.stream.device.input.muted.Load() {
		s.playing = nil
		clear(f[:])
	}
	packet, err := s.pack(l, f)
	if err != nil {
		s.stream.device.notices.add("Speech cannot be sent: %v", err)
		return
	}
	s.stream.device.input.meter.observe(loudness(f[:]))
	s.stream.reporter.book.Sent(s.sentAt, s.header.SSRC, s.header.Timestamp, len(s.plain)-rtpHeaderSize)
	// A packet that the network refuses is like one that it loses.
	if _, err := s.stream.conn.WriteToUDPAddrPort(packet, l.remote); err == nil {
		s.sent.Add(1)
	}
	s.stream.recorder.write(&s.track, f[:])
}

func (s *sender) pack(l *link, f *frame) (packet []byte, err error) {
	if l.format != s.format {
		s.endBurst()
	}
	now, frames := time.Now(), uint32(1)
	s.header.Marker = s.encoder == nil
	if s.header.Marker {
		if s.encoder, err = l.format.NewEncoder(); err != nil {
			return nil, err
		}
		s.format = l.format
		s.stream.recorder.begin(&s.track)
		frames = max(1, uint32(now.Sub(s.sentAt)/frameTime)) // RFC 3550 5.1: the clock runs on in silence
	}
	s.sentAt = now
	s.header.PayloadType = l.payloadType
	s.header.SequenceNumber++
	s.header.Timestamp += frames * codec.FrameSamples / l.format.SamplesPerTick()

	s.plain = append(s.plain[:0], make([]byte, rtpHeaderSize)...)
	if _, err := s.header.MarshalTo(s.plain); err != nil {
		return nil, err
	}
	mode := l.mode(int(s.stream.request.Load()))
	if payload := s.playing.payload(encoding{l.format, mode}, f); payload != nil {
		s.plain = append(s.plain, payload...)
	} else {
		s.plain = s.encoder.Encode(s.plain, f[:], mode)
	}
	if l.srtp == nil {
		return s.plain, nil
	}
	s.sealed, err = l.srtp.Seal(s.sealed[:0], s.plain)
	s.header.SequenceNumber = binary.BigEndian.Uint16(s.plain[2:]) // Seal has the last word on it
	return s.sealed, err
}

// finish ends talk, and reports whether it was still the current one.
func (s *sender) finish(talk chan struct{}) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	current := talk == s.stop
	if current {
		s.endTalk()
	}
	return current
}

// reset ends the talk and has the next call start afresh, with a new SSRC.
func (s *sender) reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endTalk()
	s.ownSSRC, s.header = 0, rtp.Header{}
	s.sent.Store(0)
}

func (s *sender) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endTalk()
	s.closed = true
}

func (s *sender) endTalk() {
	if s.stop != nil {
		close(s.stop)
		s.stop = nil
	}
	s.endBurst()
}

func (s *sender) endBurst() {
	if s.encoder != nil {
		s.encoder.Close()
		s.encoder = nil
		s.stream.recorder.end(&s.track)
	}
}
