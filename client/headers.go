package client

import (
	"cmp"
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/service"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// request makes a request outside a dialog.
func (c *Client) request(method, uri string, m sipua.Message) sipua.Request {
	m = m.With("P-Preferred-Service", service.ICSI).With("P-Preferred-Identity", "<"+c.cfg.User.PublicID+">")
	return sipua.Request{Method: method, URI: uri, From: c.cfg.User.PublicID, Message: m}
}

// subscribe keeps a subscription up.
func (c *Client) subscribe(uri, event, accept string, m sipua.Message, h sipua.LeaseHandler) *sipua.Lease {
	m = c.withContact(m).With("Event", event).With("Accept", accept)
	return c.ua.Lease(c.flow, c.request("SUBSCRIBE", uri, m), forever, h)
}

func withAcceptContact(m sipua.Message) sipua.Message {
	for _, value := range service.AcceptContacts() {
		m = m.With("Accept-Contact", value)
	}
	return m
}

func (c *Client) withContact(m sipua.Message) sipua.Message {
	_, id, _ := strings.Cut(c.cfg.User.PublicID, ":")
	user, _, _ := strings.Cut(id, "@")
	return m.With("Contact", "<"+c.ua.URI(user, c.flow)+">"+service.ContactTags)
}

// inviting adds what every INVITE and its 2xx carry.
func (c *Client) inviting(m sipua.Message) sipua.Message {
	return c.withContact(m).With("Recv-Info", service.InfoPackage)
}

func (c *Client) withWarning(m sipua.Message, w warning.Warning) sipua.Message {
	return m.With("Warning", w.Header(c.homeDomain()))
}

// homeDomain is where the user registers. A tel: URI has none of its own.
func (c *Client) homeDomain() string {
	id := c.cfg.User.PublicID
	if !strings.Contains(id, "@") {
		id = c.cfg.User.MCPTTID
	}
	return cmp.Or(c.cfg.SIP.HomeDomain, hostOf(id))
}

// hostOf returns the host of a SIP URI, with its port if it has one.
func hostOf(uri string) string {
	_, bare, _ := strings.Cut(field.Bare(uri), ":")
	return bare[strings.LastIndexByte(bare, '@')+1:]
}

func warningsOf(m sipua.Message) []warning.Warning { return warning.Parse(m.Lines("Warning")...) }
