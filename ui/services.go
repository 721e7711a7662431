package ui

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// services is what the client has told of the supplementary services.
type services struct {
	callBacks  []client.CallBack
	aliases    []client.Alias
	speakingAs string
	forwardTo  string
	devices    bool // others are signed in as the user
	reporting  bool // the server has asked for location reports
	reported   client.LocationReported
	areas      []string // that the user is in
}

func (m *model) onServiceEvent(e client.Event) {
	s := &m.services
	switch e := e.(type) {
	case client.Ready:
		for _, a := range m.phone.Aliases() {
			known := s.alias(draw.Inert(a.Name))
			known.Status = cmp.Or(known.Status, a.Status) // events have told, or will
		}
	case client.Settings:
		s.speakingAs, s.forwardTo = e.Alias, e.ForwardTo
	case client.State:
		if ofCallBack(e) {
			m.readCallBacks()
		}
	case client.ServiceRequest:
		if m.readCallBacks(); e.Notify { // a repeated request changes the urgency, and no state
			m.tell(e.Time, notice, requestWords(e))
		}
	case client.ServiceResult:
		m.onResult(e)
	case client.AliasChanged:
		m.onAlias(e)
	case client.CallHeld:
		m.onHeld(e)
	case client.Devices:
		if e.Multiple && !s.devices {
			m.tell(e.Time, notice, "you are signed in on another device too: calls ring on all of them")
		}
		s.devices = e.Multiple
	case client.Area:
		m.onArea(e)
	case client.LocationConfigured:
		s.reporting = true
		m.note(e.Time, "the server wants reports of your location")
	case client.LocationReported:
		s.reported = e
		m.note(e.Time, "location reported: "+reportWords(e))
	}
}

func (m *model) readCallBacks() {
	list := slices.Clone(m.phone.CallBacks())
	for i, b := range list {
		list[i].User, list[i].Urgency = draw.Inert(b.User), client.Urgency(draw.Inert(string(b.Urgency)))
	}
	m.services.callBacks = list
}

// alias returns a functional alias, and lists it if it is new.
func (s *services) alias(name string) *client.Alias {
	i := slices.IndexFunc(s.aliases, func(a client.Alias) bool { return a.Name == name })
	if i < 0 {
		i, s.aliases = len(s.aliases), append(s.aliases, client.Alias{Name: name})
	}
	return &s.aliases[i]
}

func (m *model) onAlias(e client.AliasChanged) {
	a := m.services.alias(e.Alias)
	lost := a.Status == aliasActive && (e.Status == aliasInactive || e.Status == aliasTaken)
	if a.Status = e.Status; lost {
		m.tell(e.Time, notice, "you no longer hold the alias "+e.Alias)
	} else {
		m.note(e.Time, "alias "+e.Alias+": "+e.Status)
	}
}

func (m *model) onHeld(e client.CallHeld) {
	c := m.calls.find(e.Call)
	if e.By == m.name {
		c.holding = e.Held
	} else {
		c.held = e.Held
	}
	if e.Held {
		m.note(e.Time, e.By+" put the call on hold")
	} else {
		m.note(e.Time, e.By+" took the call off hold")
	}
}

func (m *model) onArea(e client.Area) {
	s, area, verb := &m.services, "an emergency alert area", "left "
	if e.Kind == "group" {
		area = "the area of " + e.Group
	}
	if s.areas = slices.DeleteFunc(s.areas, func(other string) bool { return other == area }); e.Entered {
		s.areas, verb = append(s.areas, area), "entered "
	}
	m.tell(e.Time, notice, "you have "+verb+area)
}

func reportWords(e client.LocationReported) string {
	return fmt.Sprintf("%s (%s)", cmp.Or(e.Location, "position unknown"), e.Trigger)
}

// requestWords says what another user has asked of this client.
func requestWords(e client.ServiceRequest) string {
	var wish string
	switch e.Service {
	case client.CallBackRequest:
		wish = "to call back" + scenario.Flag(e.Urgency != "", ", with "+string(e.Urgency)+" urgency")
	case client.CallBackCancel:
		wish = "not to call back after all"
	case client.GroupSelection:
		wish = "to select " + e.Group
	case client.RemoteGroupCall, client.RemotePrivateCall:
		wish = "to call " + cmp.Or(e.Group, e.Target)
	case client.CallTransfer:
		wish = "to transfer the call to " + e.Target
	case client.CallForwarding:
		wish = "to forward the call to " + e.Target
	default:
		wish = "for " + string(e.Service)
	}
	switch {
	case !e.Accepted:
		return fmt.Sprintf("%s asked this client %s, which it refused: %s", e.From, wish, e.Text)
	case e.Service == client.CallBackRequest || e.Service == client.CallBackCancel:
		return e.From + " asks you " + wish
	}
	return e.From + " told this client " + wish
}

func (m *model) onResult(e client.ServiceResult) {
	what := cmp.Or(map[client.Service]string{
		client.CallBackRequest: "call-back request to ", client.CallBackCancel: "withdrawal of the call-back request to ",
		client.GroupSelection: "group selection for ", client.RemoteGroupCall: "remote group call by ",
		client.RemotePrivateCall: "remote private call by ", client.CallTransfer: "transfer of the call with ",
		client.CallForwarding: "forwarding of the call from ", client.AliasBinding: "change to the groups of the alias ",
	}[e.Service], string(e.Service)+" for ") + e.Peer
	if e.Success {
		m.tell(e.Time, notice, what+": confirmed")
	} else {
		m.tell(e.Time, failure, what+" failed: "+outcomeWords(client.Outcome{Status: e.Status, Warning: e.Warning, Text: e.Text}))
	}
}

// serviceActions lists the services that belong to no contact, group or call.
func (m *model) serviceActions() []item {
	s := &m.services
	return []item{
		m.submenu("Call-backs", scenario.Flag(len(s.callBacks) > 0, fmt.Sprint(len(s.callBacks), " pending")), m.callBackItems),
		m.submenu("Functional aliases", s.speakingAs, m.aliasItems),
		m.submenu("Forwarding", cmp.Or(s.forwardTo, "off"), m.forwardingItems),
		m.submenu("Location and devices", "", m.locationItems),
	}
}

func (m *model) locationItems() []item {
	s, at := &m.services, m.config.Location
	position, reports := "none", "the server has asked for none"
	if at.Track != "" {
		position = "the track " + draw.Inert(at.Track)
	} else if at.Latitude != nil && at.Longitude != nil {
		position = fmt.Sprintf("%.5f, %.5f", *at.Latitude, *at.Longitude)
	}
	if !at.Report {
		reports = "refused: location.report is off"
	} else if s.reporting {
		reports = "as the server has configured"
	}
	facts := []string{"Position at start: " + position, "Reports: " + reports}
	if !s.reported.Time.IsZero() {
		facts = append(facts, "Last, at "+s.reported.Time.Format(time.TimeOnly)+": "+reportWords(s.reported))
	}
	for _, area := range s.areas {
		facts = append(facts, "You are in "+area)
	}
	items := []item{m.typing("Set your position", "location ")}
	for _, fact := range facts {
		items = append(items, item{label: "  " + fact})
	}
	devices := "  The server has told of no other."
	if s.devices {
		devices = "  You are signed in on another device too."
	}
	return append(m.section("Location", items...), m.section("Devices", item{label: devices})...)
}
