package participating

import (
	"fmt"

	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

func (c *inSession) connectMessage(caller string, m controlling.Media) floor.Message {
	speech, control := c.local.MediaLines()
	if !m.FloorControl {
		control = 0
	}
	connect := c.controlMessage(floor.Connect)
	connect.SpeechLine, connect.FloorLine, connect.Inviting = uint8(speech), uint8(control), caller
	return connect
}

func (c *inSession) controlMessage(kind floor.Kind) floor.Message {
	m := floor.Message{Kind: kind, SessionType: floor.PrivateSession, SessionIdentity: c.identity}
	if c.group != nil {
		m.SessionType, m.Group = floor.PrearrangedSession, c.group.ID
		if c.group.Chat {
			m.SessionType = floor.ChatSession
		}
	}
	return m
}

func (c *inSession) sendConnect(m floor.Message, accepted func()) {
	c.control.connect(m, func(reason floor.Reason, acknowledged bool) {
		switch {
		case !acknowledged:
			c.abort(*controlling.Refusal(480))
		case reason == floor.Accepted:
			c.accepted = true
			accepted()
		case reason == floor.Busy:
			c.abort(*controlling.Refusal(486))
		case reason == floor.NotAccepted:
			c.abort(*controlling.Refusal(480))
		default:
			c.abort(*controlling.Refusal(488, warning.AuthenticationFailed))
		}
	})
}

// disconnectMessage says in Warning Text what a response or a BYE would have
// said. That is an extension: TS 24.380 has only the coarse Reason Cause.
func (c *inSession) disconnectMessage(e controlling.Ending) floor.Message {
	m := c.controlMessage(floor.Disconnect)
	m.DisconnectCause = e.Cause
	warnings, reason := e.Warnings(), e.Reason()
	switch {
	case reason != "":
		m.Warning = string(reason)
	case len(warnings) > 0:
		m.Warning = warnings[0].String()
	case e.Status != 0:
		m.Warning = fmt.Sprintf("SIP %d %s", e.Status, sipua.ReasonPhrase(e.Status))
	}
	switch {
	case e.Status == 486:
		m.DisconnectCause = floor.DisconnectBusy
	case reason == mcpttinfo.AuthenticationFailed, warning.Has(warnings, warning.AuthenticationFailed):
		m.DisconnectCause = floor.DisconnectAuthenticationFailed
	}
	return m
}
