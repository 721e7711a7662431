package config

import (
	"strconv"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Marshal writes the profile as a document that is valid under the schema.
func (p *Profile) Marshal() []byte {
	root := xmldoc.New(profileRoot,
		xmldoc.Leaf("Status", "true"),
		xmldoc.New("Common", entry("MCPTTUserID", p.MCPTTID), p.privateCall(),
			p.Groups.common(), xmldoc.Leaf("MissionCriticalOrganization", p.Organization)).With("index", "0"),
		p.onNetwork(),
		p.ruleset(),
	).With("xmlns", "urn:3gpp:mcptt:user-profile:1.0").With("user-profile-index", "0")
	return withRequired(root, "XUI-URI", p.MCPTTID).MarshalIndent()
}

// entry returns an EntryType element, or nil if the URI is empty.
func entry(name, uri string) *xmldoc.Element {
	return xmldoc.Optional(name, xmldoc.Leaf("uri-entry", uri))
}

func (p *Profile) privateCall() *xmldoc.Element {
	list := xmldoc.New("PrivateCallList")
	for i, contact := range p.Contacts {
		list.Add(xmldoc.New("PrivateCallURI",
			required("uri-entry", contact.ID),
			xmldoc.Leaf("display-name", contact.DisplayName),
			xmldoc.Optional("anyExt", xmldoc.Optional("PrivateCallKMSURI", entry("PrivateCallKMSURI", contact.KMS))),
		).With("index", strconv.Itoa(i)))
	}
	call := xmldoc.New("PrivateCall", list)
	if p.EmergencyRecipient != "" {
		call.Add(xmldoc.New("EmergencyCall", xmldoc.New("MCPTTPrivateRecipient",
			entry("entry", p.EmergencyRecipient).With("entry-info", usePreConfigured),
			xmldoc.New("ProSeUserID-entry", required("User-Info-ID", "")),
		)))
	}
	if p.MaxCalls > 0 {
		// TS 24.379 names <MaxCall>, but the schema has no place for it.
		call.Add(xmldoc.New("anyExt", xmldoc.Leaf("MaxCall", strconv.Itoa(p.MaxCalls))))
	}
	return call
}

func (p *Profile) ruleset() *xmldoc.Element {
	if p.Rights == nil {
		return nil
	}
	actions, extensions := xmldoc.New("cp:actions"), xmldoc.New("anyExt")
	for _, right := range Rights() {
		parent := actions
		if right.extension() {
			parent = extensions
		}
		parent.Add(xmldoc.Leaf(right.element(), strconv.FormatBool(p.Rights[right])))
	}
	rule := xmldoc.New("cp:rule", actions.Add(extensions)).With("id", "rights")
	return xmldoc.New("cp:ruleset", rule).With("xmlns:cp", "urn:ietf:params:xml:ns:common-policy")
}
