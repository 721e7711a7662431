package client

import (
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// How a request says that it is MCPTT (TS 24.379 annexes D and E).
const (
	icsi        = "urn:urn-7:3gpp-service.ims.icsi.mcptt"
	mcpttTag    = "+g.3gpp.mcptt"
	icsiTag     = `+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"`
	infoPackage = "g.3gpp.mcptt-info"
)

// acceptContacts are the Accept-Contact values of a request for an MCPTT peer.
func acceptContacts() []string {
	return []string{"*;" + mcpttTag + ";require;explicit", "*;" + icsiTag + ";require;explicit"}
}

// request makes a request outside a dialog.
func (c *Client) request(method, uri string, m sipua.Message) sipua.Request {
	m = m.With("P-Preferred-Service", icsi).With("P-Preferred-Identity", "<"+c.cfg.User.PublicID+">")
	return sipua.Request{Method: method, URI: uri, From: c.cfg.User.PublicID, Message: m}
}

func withAcceptContact(m sipua.Message) sipua.Message {
	for _, value := range acceptContacts() {
		m = m.With("Accept-Contact", value)
	}
	return m
}

func (c *Client) withContact(m sipua.Message) sipua.Message {
	user, _, _ := strings.Cut(strings.TrimPrefix(c.cfg.User.PublicID, "sip:"), "@")
	return m.With("Contact", "<"+c.ua.URI(user, c.flow)+">;"+mcpttTag+";"+icsiTag)
}

// inviting adds what every INVITE and its 2xx carry.
func (c *Client) inviting(m sipua.Message) sipua.Message {
	return c.withContact(m).With("Recv-Info", infoPackage)
}

func (c *Client) withWarning(m sipua.Message, w warning.Warning) sipua.Message {
	return m.With("Warning", w.Header(hostOf(c.cfg.User.PublicID)))
}

func hostOf(uri string) string {
	bare := field.Bare(uri)
	return bare[strings.LastIndexByte(bare, '@')+1:]
}

func warningsOf(m sipua.Message) []warning.Warning { return warning.Parse(m.Lines("Warning")...) }
