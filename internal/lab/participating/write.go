package participating

import (
	"strings"

	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/service"
)

func asserted(id string) sipua.Message {
	return sipua.Message{}.With("P-Asserted-Identity", "<"+id+">")
}

// toClient returns the headers of a request that only an MCPTT client may get.
func toClient(sender string) sipua.Message {
	m := asserted(sender).With("P-Asserted-Service", service.ICSI)
	for _, value := range service.AcceptContacts() {
		m = m.With("Accept-Contact", value)
	}
	return m
}

// focus returns the Contact of a dialog whose identity is the URI.
func focus(uri string) string { return "<" + uri + ">" + service.ContactTags + ";isfocus" }

// withNotice adds an offer, and what a request says about the call.
func withNotice(m sipua.Message, offer sdp.Description, n controlling.Notice) sipua.Message {
	if len(n.Priority) > 0 {
		m = m.With("Resource-Priority", strings.Join(n.Priority, ", "))
	}
	return m.WithBody(offer.Part(), n.Info.Part()).WithBody(n.Location...)
}

// inviting returns the INVITE or re-INVITE that offers a call (TS 24.379 6.3.2.2.3).
func inviting(offer sdp.Description, v controlling.Invitation) sipua.Message {
	m := toClient(v.Info.CallingUserID)
	if v.PrivAnswerMode != "" {
		m = m.With("Priv-Answer-Mode", string(v.PrivAnswerMode))
	}
	if v.AnswerMode != "" {
		m = m.With("Answer-Mode", string(v.AnswerMode))
	}
	return withNotice(m, offer, v.Notice)
}
