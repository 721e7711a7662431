package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// ProfileGroups is what a user profile says about groups. A zero value is one
// that the document does not give.
type ProfileGroups struct {
	IDs             []string // MCPTTGroupInfo
	Implicit        []string // those to which the server affiliates the user unasked
	MaxCalls        int      // N6
	MaxAffiliations int      // N2
	// The only group on which the user may start an emergency call, an imminent
	// peril call or an alert: an entry marked DedicatedGroup.
	Emergency, ImminentPeril, Alert string
}

const dedicatedGroup = "DedicatedGroup"

type dedication struct {
	group *string
	path  []string // below MCPTT-group-call
}

func (g *ProfileGroups) dedications() []dedication {
	return []dedication{
		{&g.Emergency, []string{"EmergencyCall", "MCPTTGroupInitiation"}},
		{&g.ImminentPeril, []string{"ImminentPerilCall", "MCPTTGroupInitiation"}},
		{&g.Alert, []string{"EmergencyAlert"}},
	}
}

func readProfileGroups(root *xmldoc.Element) (g ProfileGroups, err error) {
	calls := root.Find("Common", "MCPTT-group-call")
	for _, d := range g.dedications() {
		if e := calls.Find(d.path...).Find("entry"); strings.EqualFold(e.Attr("entry-info"), dedicatedGroup) {
			if *d.group, err = parseID(entryURI(e)); err != nil {
				return g, fmt.Errorf("<%s>: %w", d.path[0], err)
			}
		}
	}
	if g.IDs, err = readEntries(root, "MCPTTGroupInfo"); err != nil {
		return g, err
	}
	if g.Implicit, err = readEntries(root, "ImplicitAffiliations"); err != nil {
		return g, err
	}
	if g.MaxCalls, err = readLimit(root, "MaxSimultaneousCallsN6"); err != nil {
		return g, err
	}
	g.MaxAffiliations, err = readLimit(root, "MaxAffiliationsN2")
	return g, err
}

func readEntries(root *xmldoc.Element, path ...string) (ids []string, err error) {
	for _, e := range root.All(slices.Concat([]string{"OnNetwork"}, path, []string{"entry"})...) {
		id, err := parseID(entryURI(e))
		if err != nil {
			return nil, fmt.Errorf("<%s>: %w", path[len(path)-1], err)
		}
		if id != "" {
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// readLimit reads a count wherever it stands. Without one it returns 0.
func readLimit(root *xmldoc.Element, name string) (int, error) {
	found := root.Descendants(name)
	if len(found) == 0 {
		return 0, nil
	}
	n, err := parseCount(found[0].Value(), maxCalls)
	if err != nil {
		return 0, fmt.Errorf("<%s>: %w", name, err)
	}
	return n, nil
}

func limit(name string, n int) *xmldoc.Element {
	if n == 0 {
		return nil
	}
	return xmldoc.Leaf(name, strconv.Itoa(n))
}

func (g *ProfileGroups) common() *xmldoc.Element {
	children := []*xmldoc.Element{limit("MaxSimultaneousCallsN6", g.MaxCalls)}
	for _, d := range g.dedications() {
		if *d.group == "" {
			continue
		}
		e := entry("entry", *d.group).With("entry-info", dedicatedGroup)
		for i := len(d.path) - 1; i >= 0; i-- {
			e = xmldoc.New(d.path[i], e)
		}
		children = append(children, e)
	}
	return xmldoc.Optional("MCPTT-group-call", children...)
}

func (p *Profile) onNetwork() *xmldoc.Element {
	g := p.Groups
	list := func(name string, ids []string) *xmldoc.Element {
		entries := make([]*xmldoc.Element, len(ids))
		for i, id := range ids {
			entries[i] = entry("entry", id).With("index", strconv.Itoa(i))
		}
		return xmldoc.Optional(name, entries...)
	}
	e := xmldoc.Optional("OnNetwork", list("MCPTTGroupInfo", g.IDs), limit("MaxAffiliationsN2", g.MaxAffiliations), list("ImplicitAffiliations", g.Implicit),
		xmldoc.Optional("anyExt", list("FunctionalAliasList", p.Aliases), list("RemoteGroupSelectionURIList", p.SelectsFor)))
	if e == nil {
		return nil
	}
	return e.With("index", "0")
}
