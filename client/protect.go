package client

import (
	"bytes"
	"errors"
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/warning"
	"github.com/mcptt/mcptt/internal/wire/xmlguard"
	"github.com/mcptt/mcptt/keys"
)

// xmlKeys protect XML bodies between us and the server (TS 24.379 6.6). They
// derive from the CSK; the one before it still opens what was under way.
type xmlKeys struct {
	csk               keys.ID
	current, previous *xmlguard.Key
}

func (c *Client) xmlPolicy() xmlguard.Policy {
	return xmlguard.Policy{Encrypt: c.cfg.Security.ProtectXML.Encrypts(), Sign: c.cfg.Security.ProtectXML.Signs()}
}

// checkXMLPolicy says if the configuration leaves XML protection without a key.
func (c *Client) checkXMLPolicy() error {
	cfg := c.cfg
	if c.xmlPolicy() == (xmlguard.Policy{}) || cfg.SIP.Register && cfg.Security.ProtectFloor && cfg.SIP.Authorise == config.AuthoriseByPublish {
		return nil
	}
	return errors.New(`security.protect_xml needs a client-server key; leave sip.register and security.protect_floor true, and sip.authorise "publish"`)
}

// xmlKey returns the key of the latest CSK, or nil if there is none.
func (c *Client) xmlKey() *xmlguard.Key {
	x, csk := &c.xmlKeys, c.registration.csk
	if csk == nil {
		return nil
	}
	if csk.ID != x.csk {
		cipherKey, signingKey := csk.XPK(c.cfg.User.MCPTTID)
		key, _ := xmlguard.NewKey(uint32(csk.ID), cipherKey, signingKey) // the lengths are right
		x.csk, x.current, x.previous = csk.ID, key, x.current
	}
	return x.current
}

// sealXML protects a message that is about to be sent. Without a key it is not sent.
func (c *Client) sealXML(e sipua.Envelope) (sipua.Message, *sipua.Refusal) {
	parts, err := xmlguard.Protect(e.Body, c.xmlPolicy(), c.xmlKey())
	if err != nil {
		return e.Message, &sipua.Refusal{Status: 500, Cause: "security.protect_xml is on, and the XML cannot be protected: " + err.Error()}
	}
	e.Body = parts
	return e.Message, nil
}

// openXML opens a message that has arrived, and refuses one that lacks the
// protection which we use ourselves.
func (c *Client) openXML(e sipua.Envelope) (sipua.Message, *sipua.Refusal) {
	encrypted := func(p body.Part) bool { return bytes.Contains(p.Data, []byte("EncryptedData")) }
	if c.xmlPolicy() == (xmlguard.Policy{}) && !slices.ContainsFunc(e.Body, encrypted) {
		return e.Message, nil
	}
	parts, err := xmlguard.Open(e.Body, c.xmlPolicy(), c.xmlKey(), c.xmlKeys.previous)
	if err != nil {
		w := warning.New(xmlguard.Warning(err))
		cause := "the XML in a message from the server was refused: " + err.Error() + "; see security.protect_xml"
		if e.Status == 0 {
			c.emit(Error{Stamp: now(), Status: 403, Warning: w.Code, Text: text.Printable(cause)})
		}
		return e.Message, &sipua.Refusal{Status: 403, Warning: w.Header(hostOf(c.cfg.User.PublicID)), Cause: cause}
	}
	e.Body = parts
	return e.Message, nil
}
