package ui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// group is what the client has told of one group.
type group struct {
	client.Group
	pending string // "affiliating", "deaffiliating" or ""
	keyID   string // of the latest GMK
	left    bool   // the user has been in a call of it
}

// maxAlerts bounds the other users' alerts that are kept.
const maxAlerts = 100

// find returns a group, and lists it if it is new.
func (d *directory) find(name string) *group {
	i := slices.IndexFunc(d.groups, func(g *group) bool { return g.Name == name })
	if i < 0 {
		i, d.groups = len(d.groups), append(d.groups, &group{Group: client.Group{Name: name}})
	}
	return d.groups[i]
}

// learn takes over what the client's documents say of its groups.
func (d *directory) learn(groups []client.Group) {
	for _, told := range groups {
		g := d.find(draw.Inert(told.Name))
		g.DisplayName, g.Chat, g.Selected = draw.Inert(told.DisplayName), told.Chat, told.Selected
	}
}

func (m *model) onGroupEvent(e client.Event) tea.Cmd {
	d := &m.directory
	switch e := e.(type) {
	case client.Affiliation:
		g := d.find(e.Group)
		if g.pending = ""; strings.HasSuffix(e.Status, "ing") {
			g.pending = e.Status
		} else {
			g.Affiliated = e.Status == "affiliated"
			m.note(e.Time, e.Group+": "+g.standing())
		}
	case client.GroupSelected:
		selected := d.find(e.Group)
		for _, g := range d.groups {
			g.Selected = g == selected
		}
	case client.GroupKey:
		d.find(e.Group).keyID = e.KeyID
	case client.GroupParticipants:
		m.calls.find(e.Call).users = e.Users
	case client.GroupUnanswered:
		m.tell(e.Time, notice, fmt.Sprintf("no answer in %s from %s", e.Group, strings.Join(e.Users, ", ")))
	case client.GroupPriority:
		if d.find(e.Group); e.Emergency {
			return m.alarm()
		}
	case client.Alert:
		return m.onAlert(e)
	}
	return nil
}

func (m *model) onAlert(e client.Alert) tea.Cmd {
	if e.Group == "" { // it is part of a private call
		for _, c := range m.calls.live {
			if c.Group == "" && c.peer == e.From {
				c.incoming.Location = e.Location
			}
		}
		return nil
	}
	m.directory.find(e.Group)
	m.dropAlert(e.Group, e.From)
	if !e.Active {
		text := fmt.Sprintf("the emergency alert of %s on %s is cancelled", e.From, e.Group)
		m.tell(e.Time, notice, text+scenario.Flag(e.By != "" && e.By != e.From, " by "+e.By))
		return nil
	}
	m.alerts = append(m.alerts[max(0, len(m.alerts)+1-maxAlerts):], e)
	m.note(e.Time, "emergency alert from "+describeAlert(e))
	return m.alarm()
}

func (m *model) dropAlert(group, from string) {
	m.alerts = slices.DeleteFunc(m.alerts, func(a client.Alert) bool { return a.Group == group && a.From == from })
}

func describeAlert(a client.Alert) string {
	return dotted(goingBy(brief(a.From), brief(a.Alias)), brief(a.Group), a.Location, a.Organization)
}

func (g *group) standing() string {
	switch {
	case g.pending != "":
		return g.pending + "…"
	case g.Affiliated:
		return "affiliated"
	}
	return "not affiliated"
}

func (g *group) kind() string {
	if g.Chat {
		return "chat group"
	}
	return "prearranged group"
}

// groupMark shows a group's affiliation and whether it is the selected one.
func (m *model) groupMark(g *group) string {
	switch t := m.theme; {
	case g.pending != "":
		return t.dim.Render("(…) ")
	case g.Affiliated && g.Selected:
		return t.good.Render("(•) ")
	case g.Affiliated:
		return t.good.Render("( ) ")
	case g.Selected:
		return t.dim.Render(" •  ")
	default:
		return t.dim.Render(" -  ")
	}
}

// groupTag names the gravest state that a group is in, or says that we are in its call.
func (m *model) groupTag(g *group) string {
	for _, machine := range []string{"MEG", "MEA", "MIG"} {
		if m.states.active(machine, g.Name) {
			return m.theme.bad.Render(machine)
		}
	}
	if m.calls.ofGroup(g.Name) != nil {
		return m.theme.good.Render("on")
	}
	return ""
}

func (m *model) callGroup(r client.GroupRequest) {
	_, err := m.phone.CallGroup(r)
	m.did(err, 0, "group", scenario.Quote(r.Group), scenario.Flag(r.Chat, "--chat"), scenario.Flag(r.Broadcast, "--broadcast"),
		scenario.Flag(r.Emergency, "--emergency"), scenario.Flag(r.Alert, "--alert"),
		scenario.Flag(r.ImminentPeril, "--imminent-peril"), scenario.Flag(r.Rejoin, "--rejoin"))
}

func (m *model) toggleAffiliation(g *group) {
	on := g.pending == "deaffiliating" || g.pending == "" && !g.Affiliated
	m.did(m.phone.Affiliate(g.Name, on), 0, "affiliate", scenario.Quote(g.Name), scenario.Flag(!on, "off"))
}

// groupsLines describes every group in full.
func (m *model) groupsLines(width int) (lines []string) {
	const indent = "    "
	t := m.theme
	for _, g := range m.directory.groups {
		facts := dotted(g.DisplayName, g.kind(), g.standing(), scenario.Flag(g.Selected, "selected"), scenario.Flag(g.keyID != "", "GMK "+g.keyID))
		var machines []string
		for _, machine := range []string{"MEG", "MEGC", "MIG", "MIGC", "MEA"} {
			if e, active := m.states.of(machine, g.Name); active {
				number, name := shortState(e)
				machines = append(machines, t.bad.Render(machine+" "+number+" "+name))
			} else {
				machines = append(machines, t.dim.Render(machine+" 1"))
			}
		}
		below := slices.Concat(draw.Wrap(facts, width-len(indent)), draw.Flow(machines, "   ", width-len(indent)))
		if c := m.calls.ofGroup(g.Name); c != nil {
			below = append(below, draw.Wrap(dotted(c.activity(), company(c)), width-len(indent))...)
		}
		below = append(below, m.alertLines(g.Name, width-len(indent))...)
		lines = slices.Concat(lines, []string{m.groupMark(g) + t.strong.Render(g.Name)}, draw.Hang(indent, below), []string{""})
	}
	if lines == nil {
		return draw.Wrap("There are no groups. List some under user.groups, or type :affiliate GROUP.", width)
	}
	return lines[:len(lines)-1]
}

// alertLines lists the other users' alerts on a group, the latest first.
func (m *model) alertLines(group string, width int) (lines []string) {
	for _, a := range slices.Backward(m.alerts) {
		if a.Group == group {
			lines = append(lines, draw.Wrap(dotted("Alert from "+goingBy(a.From, a.Alias), a.Location, a.Organization), width)...)
		}
	}
	return paint(m.theme.bad, lines)
}
