package controlling

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// Media is the part of an offer or answer that passes from leg to leg.
type Media struct {
	Formats         []sdp.Format
	Secure          bool
	Direction       sdp.Direction
	MIKEY           []byte
	FloorControl    bool
	ImplicitRequest bool
}

// MediaOf extracts the Media of a description, with its usable formats only.
func MediaOf(d sdp.Description) Media {
	m := Media{
		Formats: slices.DeleteFunc(slices.Clone(d.Speech.Formats), func(f sdp.Format) bool { return f.Unusable }),
		Secure:  d.Speech.Secure, Direction: d.Speech.Direction, MIKEY: d.MIKEY,
		FloorControl: d.Floor != nil && !d.Floor.NoFloorControl,
	}
	m.ImplicitRequest = m.FloorControl && d.Floor.ImplicitRequest
	return m
}

// Has reports whether m lists the format. The payload types must agree too: the
// RTP header is authenticated under a key that the relay lacks.
func (m Media) Has(format sdp.Format) bool {
	return slices.ContainsFunc(m.Formats, func(f sdp.Format) bool {
		return f.PayloadType == format.PayloadType && f.Codec == format.Codec && f.OctetAlign == format.OctetAlign
	})
}

// Notice is what a request says about the nature of a call.
type Notice struct {
	Info     mcpttinfo.Info
	Location body.Parts // the location body, if any
	Priority []string   // the values of Resource-Priority
}

// Indicates reports whether there is an emergency, imminent peril or alert indication.
func (n Notice) Indicates() bool {
	return cmp.Or(n.Info.Emergency, n.Info.ImminentPeril, n.Info.Alert) != mcpttinfo.Absent
}

// Sender returns the user on whose behalf a client is told something, or else the
// group, or else the server.
func (n Notice) Sender() string {
	return cmp.Or(n.Info.CallingUserID, n.Info.CallingGroupID, account.URI(account.ParticipatingPSI))
}

// Particulars returns what the services add to a request for a call. It goes on
// to those who are invited.
func Particulars(i mcpttinfo.Info) mcpttinfo.Info {
	return mcpttinfo.Info{
		AssociatedGroupID: i.AssociatedGroupID, RequestedPriority: i.RequestedPriority, AmbientType: i.AmbientType,
		RemotelyInitiated: i.RemotelyInitiated, Alias: i.Alias, CalledAlias: i.CalledAlias,
		Transfer: i.Transfer, TransferAnnounced: i.TransferAnnounced, Replaces: i.Replaces,
		Forwarding: i.Forwarding, ForwardingSequence: i.ForwardingSequence,
		ForwardedImmediately: i.ForwardedImmediately, ForwardedOtherwise: i.ForwardedOtherwise,
	}
}

// Mode is a value of Answer-Mode or Priv-Answer-Mode (RFC 5373), or empty.
type Mode string

// The commencement modes.
const (
	Auto   Mode = "Auto"
	Manual Mode = "Manual"
)

// Invitation is the offer of a call, from a caller or to a callee.
type Invitation struct {
	Notice
	Offer                      Media
	AnswerMode, PrivAnswerMode Mode
}

// Request is a call that the participating function has authorised.
type Request struct {
	Invitation
	Targets        []string // MCPTT IDs, unless Info names a group
	Session        string   // the name of the call to rejoin, if any
	Preestablished bool
}

// Acceptance describes a call that has been answered.
type Acceptance struct {
	Caller, Callee string // a group call has no callee
	Answer         Media  // with one format
	// Granted says that an implicit floor request has won, and SSRC, unless it is 0,
	// what the speech is to carry.
	Granted bool
	SSRC    uint32
	// Priority is the Resource-Priority of an emergency or imminent peril call, else empty.
	Priority string
	// Standing is what is so of the call although the user has not asked for it.
	Standing mcpttinfo.Info
	Warnings []int
	Absent   []string // with warning 111: the affiliated members who have not answered
	// Pending is for the caller: what warning 149 announces (TS 24.379 6.3.3.1.18).
	Pending *mcpttinfo.Info
}

// Ending says why a leg or a call ends, or why a request is refused.
type Ending struct {
	Status int // of the failure response; 0 for a release
	// Message holds the warnings and bodies for that response, or for the BYE.
	sipua.Message
	Cause floor.DisconnectCause
}

// Refusal returns a failure response with MCPTT warnings.
func Refusal(status int, warnings ...int) *Ending {
	e := &Ending{Status: status}
	for _, code := range warnings {
		e.Message = WithWarning(e.Message, code)
	}
	return e
}

// Explained returns a refusal for which TS 24.379 has no warning code.
func Explained(status int, why string) *Ending {
	return &Ending{Status: status, Message: sipua.Message{}.With("Warning", "399 "+account.Domain+" "+strconv.QuoteToASCII(why))}
}

// WithWarning adds an MCPTT warning from the lab.
func WithWarning(m sipua.Message, code int) sipua.Message {
	return m.With("Warning", warning.New(code).Header(account.Domain))
}

// Released returns a release with a reason.
func Released(reason mcpttinfo.ReleaseReason) Ending {
	return Ending{Message: sipua.Message{}.WithBody(mcpttinfo.Info{ReleaseReason: reason}.Part())}
}

// Reason returns the release reason, if there is a readable one.
func (e Ending) Reason() mcpttinfo.ReleaseReason {
	info, _, _ := mcpttinfo.From(e.Body)
	return info.ReleaseReason
}

// Warnings returns the MCPTT warnings.
func (e Ending) Warnings() []warning.Warning { return warning.Parse(e.Lines("Warning")...) }
