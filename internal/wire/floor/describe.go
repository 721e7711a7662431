package floor

import (
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// String returns the message on one line that is safe for a terminal, such as
// "Floor Granted  30 s · priority 5".
func (m Message) String() string {
	return strings.TrimSpace(m.Kind.String() + "  " + strings.Join(m.Details(), " · "))
}

// Details returns, in a few words each, what the message says beyond its Kind.
// It leaves out what is ordinary, such as SSRCs and the normal call bit.
func (m Message) Details() []string {
	var details []string
	add := func(present bool, detail string) {
		if present && detail != "" {
			details = append(details, text.Printable(detail))
		}
	}
	add(m.Duration > 0, fmt.Sprintf("%.0f s", m.Duration.Seconds()))
	add(m.Kind == Deny || m.Kind == Revoke, m.CauseText())
	add(m.Phrase != m.CauseText(), m.Phrase)
	add(m.Kind == QueuePositionInfo, positionText(m.Position))
	add(m.Priority > 0, fmt.Sprint("priority ", m.Priority))
	add(true, m.GrantedParty)
	add(m.FunctionalAlias != "", "as "+m.FunctionalAlias)
	add(m.MayNotRequest, "listen only")
	add(m.Acked != 0, "of "+m.Acked.String())
	for _, bit := range indicatorWords {
		add(m.Indicator&bit.mask != 0, bit.words)
	}
	add(true, m.SessionType.String())
	add(true, m.Group)
	add(m.Inviting != "", "from "+m.Inviting)
	add(m.Invited != "", "to "+m.Invited)
	add(m.SpeechLine != 0 && m.FloorLine == 0, "no floor control")
	add(m.AnswerState == Unconfirmed, "unconfirmed")
	add(len(m.MIKEY) > 0, "I_MESSAGE")
	add(true, m.Warning)
	add(true, m.DisconnectCause.String())
	add(m.Kind == Acknowledgement, m.Reason.String())
	return details
}

var indicatorWords = []struct {
	mask  Indicator
	words string
}{
	{EmergencyCall, "emergency"},
	{ImminentPerilCall, "imminent peril"},
	{BroadcastCall, "broadcast"},
	{SystemCall, "system call"},
	{DualFloor, "dual floor"},
	{TemporaryGroupCall, "temporary group"},
	{MultiTalker, "multi-talker"},
}

func positionText(position uint8) string {
	switch position {
	case NotQueued:
		return "not queued"
	case PositionUnknown:
		return "position not told"
	}
	return fmt.Sprint("position ", position)
}
