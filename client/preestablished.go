package client

import (
	"cmp"
	"time"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/service"
)

// preestablish is TS 24.379 8.2.1.
func (c *Client) preestablish() error {
	if c.standing != nil {
		return nil
	}
	s, err := c.newSession()
	if err != nil {
		return err
	}
	s.standing, c.standing = true, s
	up := s.busy.add()
	s.invite(c.cfg.SIP.PreestablishedPSI, noMessage.WithBody(s.describe(s.firstOffer())), nil, func(r *sipua.Response) {
		if !r.OK() {
			s.end(refusal(r, false))
			return
		}
		if err := s.takeAnswer(r); err != nil || s.remote.Floor == nil {
			outcome := Outcome{Reason: Refused, Text: "the server's answer has no control stream, which would carry Connect"}
			if err != nil {
				outcome.Text = err.Error()
			}
			s.hangUp(noMessage)
			s.end(outcome)
			return
		}
		c.emit(SessionEstablished{Stamp: now(), Session: s.dialog.RemoteTarget()})
		up()
	})
	return nil
}

// release is TS 24.379 8.4.1.1.
func (s *session) release() {
	s.hangUp(noMessage)
	s.end(Outcome{Reason: HungUp, Text: "you released the pre-established session"})
}

// refer asks for a call in the session (TS 24.379 11.1.1.2.2.1).
func (k *call) refer() {
	s := k.session
	entry := reslist.Entry{Body: k.requestBodies()}
	if name, value := k.answerModeHeader(); name != "" {
		entry.Headers = []reslist.Header{{Name: name, Value: value}}
	}
	if k.group != nil { // 10.1.1.2.2.1
		for _, value := range service.AcceptContacts() {
			entry.Headers = append(entry.Headers, reslist.Header{Name: "Accept-Contact", Value: value})
		}
	}
	if k.key != nil || k.implicit || !k.Floor {
		agreed := s.nextOffer()
		if agreed.Floor != nil {
			agreed.Floor.NoFloorControl = false
		}
		offer := s.place(k.shapeOffer(sdp.Description{Speech: agreed.Speech, Floor: agreed.Floor}))
		entry.Body = append(body.Parts{offer.Part()}, entry.Body...)
	}
	var list reslist.List
	for _, target := range k.targets {
		entry.URI = cmp.Or(k.rejoins, target)
		list = append(list, entry)
	}
	part := list.Part()
	part.ID = sipua.NewToken() + "@" + hostOf(k.c.cfg.User.PublicID)
	k.resultDue = k.wish.raises()
	m := k.affair.withPriority(noMessage).With("Refer-To", "<cid:"+part.ID+">").With("Require", "multiple-refer").WithBody(part)
	s.sendRefer(m, func(r *sipua.Response) {
		switch {
		case r.OK():
		case k.phase == placing:
			k.refused(r)
		case k.phase == established && k.resultDue: // the group's call has reached us first
			k.resultDue = false
			k.c.failed("the request for priority", r)
			k.affair.apply(emergency.Failure)
			k.affair.show("")
			k.affair.endWait()
		}
	})
}

// referLeave leaves a call but keeps the session (TS 24.379 6.2.5.2). Before the
// Connect the call has no identity, and the session's own stands for it.
func (s *session) referLeave(identity string, m sipua.Message) {
	free, answered, settled := s.busy.add(), s.c.goodbyes.add(), func() {}
	if identity == "" {
		settled = s.vague.add()
	}
	target := cmp.Or(identity, s.dialog.RemoteTarget())
	s.sendRefer(m.With("Refer-To", "<"+target+";method=BYE>"), func(r *sipua.Response) {
		// The server may keep us in the call, or get the leaving later and take it for another's.
		if !s.closed && (r.Err != nil || r.Status == 408 || r.Status/100 == 5) {
			s.hangUp(noMessage)
			s.end(Outcome{Reason: NetworkFailed, Text: "the server has not confirmed that you left the call: " + describe(r)})
		}
		s.disconnected = time.Now()
		free()
		settled()
		answered()
	})
}

// sendRefer sends a REFER after those before it have been answered. They may
// take different transports, and a leaving must not overtake its call.
func (s *session) sendRefer(m sipua.Message, done func(*sipua.Response)) {
	c := s.c
	m = c.withContact(m).With("Refer-Sub", "false").With("Supported", "norefersub").With("Target-Dialog", s.dialog.TargetDialog())
	s.refers.then(func() {
		answered := s.refers.add()
		c.send(c.request("REFER", s.dialog.RemoteTarget(), m), func(r *sipua.Response) {
			done(r)
			answered()
		})
	})
}

// bringsCall tells a re-INVITE for a new call from one about the present call,
// or about the one that we are leaving.
func (s *session) bringsCall(in *sipua.Incoming, info mcpttinfo.Info) bool {
	if !s.standing || in.Method != "INVITE" || info.CallingUserID == "" || s.c.isUs(info.CallingUserID) {
		return false
	}
	if s.call != nil && s.call.phase == established {
		return false
	}
	return in.Get("Answer-Mode")+in.Get("Priv-Answer-Mode") != "" || s.call == nil && s.busy.count == 0 && info.SessionType != ""
}
