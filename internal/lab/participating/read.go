package participating

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

func readNotice(m sipua.Message) (controlling.Notice, *controlling.Ending) {
	info, _, err := mcpttinfo.From(m.Body)
	if err != nil {
		return controlling.Notice{}, unreadable(err)
	}
	return controlling.Notice{Info: info, Location: only(m.Body, body.LocationInfo), Priority: m.List("Resource-Priority")}, nil
}

// readInvitation reads all of an INVITE but its offer and its targets.
func readInvitation(m sipua.Message) (controlling.Invitation, *controlling.Ending) {
	notice, refusal := readNotice(m)
	return controlling.Invitation{
		Notice: notice, AnswerMode: readMode(m.Get("Answer-Mode")), PrivAnswerMode: readMode(m.Get("Priv-Answer-Mode")),
	}, refusal
}

// readMode also takes "Automatic", which TS 24.379 11.1.1.2.2.1 prescribes.
func readMode(value string) controlling.Mode {
	switch strings.ToLower(field.Token(value)) {
	case "auto", "automatic":
		return controlling.Auto
	case "manual":
		return controlling.Manual
	}
	return ""
}

// readSDP refuses a message that has no description.
func readSDP(m sipua.Message) (sdp.Description, *controlling.Ending) {
	d, found, err := sdp.From(m.Body)
	switch {
	case err != nil:
		return d, controlling.Explained(488, err.Error())
	case !found:
		return d, controlling.Explained(488, "the message has no SDP")
	}
	return d, nil
}

// leaving returns what the other side gets of a BYE, or of the REFER that stands
// for one (TS 24.379 6.3.2.1.6). The request may be nil.
func leaving(user *account.Account, request *sipua.Incoming) controlling.Ending {
	if request == nil {
		return controlling.Ending{}
	}
	return controlling.Ending{Message: asserted(user.ID).WithBody(only(request.Body, body.MCPTTInfo)...)}
}

// refused returns what the caller gets of a callee's failure response. Those
// that concern only the hop to the callee become 480.
func refused(r *sipua.Response) controlling.Ending {
	if r.Err != nil || r.Status < 400 || slices.Contains([]int{401, 407, 422, 481, 487, 491}, r.Status) {
		return *controlling.Refusal(480)
	}
	e := controlling.Ending{Status: r.Status}
	for _, line := range r.Lines("Warning") {
		e.Message = e.With("Warning", line)
	}
	e.Body = slices.DeleteFunc(r.Body, func(p body.Part) bool { return p.Is(body.SDP) })
	return e
}

func only(parts body.Parts, mediaType string) body.Parts {
	if part, ok := parts.Find(mediaType); ok {
		return body.Parts{part}
	}
	return nil
}

func unreadable(err error) *controlling.Ending {
	if errors.Is(err, mcpttinfo.ErrEncrypted) {
		return controlling.Refusal(403, warning.CannotDecrypt)
	}
	return controlling.Explained(400, err.Error())
}

// sessionName returns the user part of a session identity, which has the lab's
// address for its host. It returns "" for an identity in the lab's domain.
func sessionName(uri string) string {
	_, rest, _ := strings.Cut(field.Bare(uri), ":")
	name, _, _ := strings.Cut(rest, "@")
	if account.NameOf(uri) != "" || !strings.HasPrefix(name, controlling.CallPrefix) {
		return ""
	}
	return name
}
