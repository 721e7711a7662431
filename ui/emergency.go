package ui

import (
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// emergencyAction is something to do about an emergency, an imminent peril or an alert.
type emergencyAction int

const (
	waitForCall emergencyAction = iota // nothing, until the call is connected
	placeCall
	clearState
	// In a call.
	upgradeCall
	cancelEmergency
	raisePeril
	cancelPeril
	// On a group, without its call.
	callGroup
	callGroupInPeril
	endEmergency
	endPeril
	// On a group, by MESSAGE.
	raiseAlert
	cancelAlert
	cancelAlertOf
)

// subject is an action, and what it would be done to.
type subject struct {
	action emergencyAction
	call   client.CallID
	whom   string
	group  string
}

// emergencySubject returns what the emergency key would do.
func (m *model) emergencySubject() subject {
	c, g := m.calls.active(), m.directory.chosenGroup()
	if c != nil && c.Ambient != "" { // it cannot become an emergency call
		c = nil
	}
	switch {
	case c != nil && c.phase != connected:
		return subject{action: waitForCall}
	case c != nil:
		return m.callSubjects(c)[0]
	case m.states.ownEmergency():
		return subject{action: clearState}
	case g != nil:
		return subject{action: callGroup, group: g.Name}
	}
	return m.contactSubject()
}

func (m *model) contactSubject() subject {
	return subject{action: placeCall, whom: strings.Join(m.directory.chosen(), ", ")}
}

// callSubjects returns what can be done in a connected call, the likeliest first.
func (m *model) callSubjects(c *call) []subject {
	var actions []emergencyAction
	switch {
	case c.Ambient != "":
	case c.Emergency && c.Group != "" && !m.states.active("MEGC", c.Group): // another user's
		actions = []emergencyAction{upgradeCall, cancelEmergency}
	case c.Emergency:
		actions = []emergencyAction{cancelEmergency}
	case c.ImminentPeril:
		actions = []emergencyAction{upgradeCall, cancelPeril}
	case c.Group != "":
		actions = []emergencyAction{upgradeCall, raisePeril}
	default:
		actions = []emergencyAction{upgradeCall}
	}
	var list []subject
	for _, action := range actions {
		list = append(list, subject{action, c.Call, c.whom(), c.Group})
	}
	return list
}

// groupSubjects returns what can be done on a group, other than in its call.
func (m *model) groupSubjects(g *group) (list []subject) {
	add := func(possible bool, action emergencyAction) {
		if possible {
			list = append(list, subject{action: action, group: g.Name})
		}
	}
	outside := m.calls.ofGroup(g.Name) == nil
	emergency, alerting := m.states.active("MEG", g.Name), m.states.active("MEA", g.Name)
	add(outside, callGroup)
	add(outside && !emergency, callGroupInPeril)
	add(outside && emergency, endEmergency)
	add(outside && m.states.active("MIG", g.Name), endPeril)
	add(!alerting, raiseAlert)
	add(alerting, cancelAlert)
	return list
}

func alertSubject(a client.Alert) subject {
	return subject{action: cancelAlertOf, whom: a.From, group: a.Group}
}

// subjects returns all that can be done now.
func (m *model) subjects() []subject {
	list := []subject{m.emergencySubject(), m.contactSubject()}
	for _, c := range m.calls.live {
		if c.phase == connected {
			list = append(list, m.callSubjects(c)...)
		}
	}
	for _, g := range m.directory.groups {
		list = append(list, m.groupSubjects(g)...)
	}
	for _, a := range m.alerts {
		list = append(list, alertSubject(a))
	}
	return list
}

// carryOut does what was confirmed and, with more, what the wording says of that.
func (m *model) carryOut(s subject, more bool) {
	group := scenario.Quote(s.group)
	switch s.action {
	case placeCall:
		m.place(client.CallRequest{Targets: m.directory.chosen(), Emergency: true, Alert: more})
	case clearState:
		m.did(m.phone.SetEmergency(client.Current, false, true), 0, "emergency", "off", "--alert")
	case upgradeCall, cancelEmergency:
		on := s.action == upgradeCall
		m.did(m.phone.SetEmergency(s.call, on, more), s.call, "emergency", scenario.OnOff(on), scenario.Flag(more, "--alert"))
	case raisePeril, cancelPeril:
		on := s.action == raisePeril
		m.did(m.phone.SetImminentPeril(s.call, on), s.call, "peril", scenario.OnOff(on))
	case callGroup, callGroupInPeril:
		m.callGroup(client.GroupRequest{Group: s.group, Emergency: s.action == callGroup, Alert: more, ImminentPeril: s.action == callGroupInPeril})
	case endEmergency:
		m.did(m.phone.EndGroupPriority(s.group, false), 0, "emergency", "off", group)
	case endPeril:
		m.did(m.phone.EndGroupPriority(s.group, true), 0, "peril", "off", group)
	case raiseAlert, cancelAlert, cancelAlertOf:
		r := client.AlertRequest{Group: s.group, Cancel: s.action != raiseAlert, Of: s.whom, EndEmergency: more}
		words := []string{"alert", scenario.OnOff(!r.Cancel), group, scenario.Flag(more, "--end-emergency")}
		if r.Of != "" {
			words = slices.Concat(words, []string{"of", scenario.Quote(r.Of)})
		}
		m.did(m.phone.Alert(r), 0, words...)
	}
}

// wording is a subject in a menu, as a question, and what its other yes adds.
type wording struct{ label, question, more string }

func (s subject) wording() wording {
	const withAlert, endToo = "send an alert", "end the group's emergency"
	switch s.action {
	case clearState:
		return wording{"Clear your emergency state", "Clear your emergency state, and any alert?", ""}
	case upgradeCall:
		return wording{"Declare an emergency", "Declare an EMERGENCY in the call with " + s.whom + "?", withAlert}
	case cancelEmergency:
		return wording{"Cancel the emergency", "Cancel the emergency, and stay in the call with " + s.whom + "?", "cancel the alert too"}
	case raisePeril:
		return wording{"Declare an imminent peril", "Declare an IMMINENT PERIL in the call with " + s.whom + "?", ""}
	case cancelPeril:
		return wording{"Cancel the imminent peril", "Cancel the imminent peril, and stay in the call with " + s.whom + "?", ""}
	case callGroup:
		return wording{"Emergency call", "Make an EMERGENCY call to the group " + s.group + "?", withAlert}
	case callGroupInPeril:
		return wording{"Imminent peril call", "Make an IMMINENT PERIL call to the group " + s.group + "?", ""}
	case endEmergency:
		return wording{"End the group's emergency", "End the emergency of " + s.group + "?", ""}
	case endPeril:
		return wording{"End the group's imminent peril", "End the imminent peril of " + s.group + "?", ""}
	case raiseAlert:
		return wording{"Send an emergency alert", "Send an EMERGENCY ALERT to " + s.group + "?", ""}
	case cancelAlert:
		return wording{"Cancel your alert", "Cancel your emergency alert on " + s.group + "?", endToo}
	case cancelAlertOf:
		return wording{"Cancel it for everybody", "Cancel the emergency alert of " + s.whom + " on " + s.group + "?", endToo}
	}
	return wording{"Emergency call", "Make an EMERGENCY call" + scenario.Flag(s.whom != "", " to "+s.whom) + "?", withAlert}
}
