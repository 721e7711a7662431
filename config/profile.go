package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const profileRoot = "mcptt-user-profile"

// Profile is an MCPTT user profile document (TS 24.484).
type Profile struct {
	MCPTTID  string
	Contacts []Contact // the private call list
	MaxCalls int       // <MaxCall>; 0 if the document has none
	// EmergencyRecipient is the only user to whom emergency private calls may
	// go. It is empty unless the document marks that entry UsePreConfigured.
	EmergencyRecipient string
	Organization       string // MissionCriticalOrganization
	Groups             ProfileGroups
	Aliases            []string // the functional aliases that the user may activate
	SelectsFor         []string // the users whose selected group this one may change
	// Rights is nil if the document has no ruleset. Then everything is allowed,
	// and refusing is left to the server.
	Rights map[Right]bool
}

// Contact is an entry of the private call list.
type Contact struct {
	ID, DisplayName string
	KMS             string // the URI of the contact's KMS, if the profile gives one
}

// Allows reports whether the user has the right.
func (p *Profile) Allows(right Right) bool { return p.Rights == nil || p.Rights[right] }

// MayCall reports whether the user may choose this target: it is in the private
// call list, or any user is allowed. It does not check [PrivateCall] itself.
func (p *Profile) MayCall(mcpttID string) bool {
	_, listed := p.contact(mcpttID)
	return listed || p.Allows(PrivateCallToAnyUser)
}

func (p *Profile) contact(mcpttID string) (Contact, bool) {
	for _, contact := range p.Contacts {
		if sameID(contact.ID, mcpttID) {
			return contact, true
		}
	}
	return Contact{}, false
}

// ParseProfile reads a user profile document. It ignores namespaces, the order
// of elements and whatever it does not know.
func ParseProfile(data []byte) (*Profile, error) {
	return parseDocument(data, profileRoot, readProfile)
}

func readProfile(root *xmldoc.Element) (*Profile, error) {
	var p Profile
	var err error
	if p.MCPTTID, err = parseID(entryURI(root.Find("Common", "MCPTTUserID"))); err != nil {
		return nil, fmt.Errorf("<MCPTTUserID>: %w", err)
	}
	for _, list := range root.All("Common", "PrivateCall", "PrivateCallList") {
		contacts, err := readContacts(list)
		if err != nil {
			return nil, fmt.Errorf("<PrivateCallURI>: %w", err)
		}
		p.Contacts = append(p.Contacts, contacts...)
	}
	if p.MaxCalls, err = readLimit(root, "MaxCall"); err != nil {
		return nil, err
	}
	if p.EmergencyRecipient, err = readRecipient(root); err != nil {
		return nil, fmt.Errorf("<MCPTTPrivateRecipient>: %w", err)
	}
	p.Organization = text.Printable(root.Value("Common", "MissionCriticalOrganization"))
	if p.Groups, err = readProfileGroups(root); err != nil {
		return nil, err
	}
	if p.Aliases, err = readEntries(root, "anyExt", "FunctionalAliasList"); err != nil {
		return nil, err
	}
	if p.SelectsFor, err = readEntries(root, "anyExt", "RemoteGroupSelectionURIList"); err != nil {
		return nil, err
	}
	if p.Rights, err = readRights(root.Find("ruleset")); err != nil {
		return nil, err
	}
	return &p, nil
}

// entryURI reads an EntryType element, or the bare text that some servers write.
func entryURI(entry *xmldoc.Element) string {
	if uris := entry.Descendants("uri-entry"); entry.Find("uri-entry") == nil && len(uris) > 0 {
		return uris[0].Value()
	}
	return cmp.Or(entry.Value("uri-entry"), entry.Value())
}

// readContacts takes a contact's KMS from the <anyExt> inside its entry, or
// from one that follows: the n KMSs there belong to the n entries before it.
func readContacts(list *xmldoc.Element) ([]Contact, error) {
	var contacts []Contact
	for _, child := range list.Children {
		if child.Is("anyExt") {
			uris := child.All("PrivateCallKMSURI")
			served := contacts[max(0, len(contacts)-len(uris)):]
			for i := range served {
				served[i].KMS = cmp.Or(served[i].KMS, text.Printable(entryURI(uris[i])))
			}
		}
		if !child.Is("PrivateCallURI") {
			continue
		}
		id, err := parseID(cmp.Or(child.Value("uri-entry"), child.Value("entry", "uri-entry"), child.Value()))
		if err != nil {
			return nil, err
		}
		contacts = append(contacts, Contact{
			ID:          id,
			DisplayName: text.Printable(cmp.Or(child.Value("display-name"), child.Value("entry", "display-name"))),
			KMS:         text.Printable(entryURI(child.Find("anyExt", "PrivateCallKMSURI"))),
		})
	}
	return slices.DeleteFunc(contacts, func(c Contact) bool { return c.ID == "" }), nil
}

const usePreConfigured = "UsePreConfigured"

func readRecipient(root *xmldoc.Element) (string, error) {
	entry := root.Find("Common", "PrivateCall", "EmergencyCall", "MCPTTPrivateRecipient", "entry")
	if !strings.EqualFold(entry.Attr("entry-info"), usePreConfigured) {
		return "", nil
	}
	return parseID(entryURI(entry))
}

// readRights combines the rules as RFC 4745 10.2 does: a right that any rule
// grants is granted, and one that none mentions is not.
func readRights(ruleset *xmldoc.Element) (map[Right]bool, error) {
	if ruleset == nil {
		return nil, nil
	}
	rights := map[Right]bool{}
	for _, right := range Rights() {
		for _, element := range ruleset.Descendants(right.element()) {
			allowed, ok := element.Bool()
			if !ok {
				return nil, fmt.Errorf("<%s>: %s is not allowed; use true or false", right.element(), quote(element.Value()))
			}
			if allowed {
				rights[right] = true
			}
		}
	}
	return rights, nil
}
