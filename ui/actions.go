package ui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// The actions menu holds all that is too rare for the main screen. A service is
// one more item in contactActions, groupActions or callActions.

func (m *model) openActions() {
	m.openMenu(&menu{title: "Actions", items: m.actions, beside: true})
}

// actions starts with what is urgent, and a call that rings or is private. Then
// come what is at the cursor, and a group call in view.
func (m *model) actions() (items []item) {
	for _, a := range slices.Backward(m.alerts) {
		items = append(items, m.section("Alert from "+a.From+" on "+a.Group,
			m.asking(alertSubject(a)),
			choice("Hide it on this screen", "", func() { m.dropAlert(a.Group, a.From) }))...)
	}
	inView := m.calls.active()
	if c := m.calls.ringing(); c != nil && c.Group == "" {
		items = append(items, m.callSection(c)...)
	} else if inView == nil {
		inView = c
	}
	if inView != nil && inView.Group == "" {
		items, inView = append(items, m.callSection(inView)...), nil
	}
	if g := m.directory.chosenGroup(); g != nil {
		own := m.groupActions(g)
		if c := m.calls.ofGroup(g.Name); c != nil {
			if own = append(m.callActions(c), own...); c == inView {
				inView = nil
			}
		}
		items = append(items, m.section(g.Name, own...)...)
	} else if targets := m.directory.chosen(); len(targets) > 0 {
		items = append(items, m.section(strings.Join(targets, ", "), m.contactActions(targets)...)...)
	}
	if inView != nil {
		items = append(items, m.callSection(inView)...)
	}
	return slices.Concat(items, m.section("Services", m.serviceActions()...), m.section("Everything else", m.generalActions()...))
}

func (m *model) callSection(c *call) []item {
	return m.section(fmt.Sprintf("Call %d, with %s", c.Call, c.whom()), m.callActions(c)...)
}

// asking makes the item of something that takes a second key.
func (m *model) asking(s subject) item {
	return item{
		label: s.wording().label + "…", note: m.keyNote(s == m.emergencySubject(), "e"),
		do: func() tea.Cmd { return m.ask(s) },
	}
}

// keyNote names the key that does the same as an item, if it does so now.
func (m *model) keyNote(applies bool, key string) string {
	return scenario.Flag(applies, m.theme.key.Render(key))
}

// byKey makes the item of a key.
func (m *model) byKey(label, key string) item {
	return item{label: label, note: m.keyNote(true, key), do: func() tea.Cmd { return m.onKey(key) }}
}

// typing makes an item that begins a line at the prompt.
func (m *model) typing(label, line string) item {
	return choice(label+"…", "", func() { m.prompt.begin(line) })
}

func (m *model) contactActions(targets []string) []item {
	calling := func(label string, r client.CallRequest) item {
		r.Targets = targets
		return choice(label, "", func() { m.place(r) })
	}
	items := []item{m.byKey("Call", "c")}
	if len(targets) == 1 {
		items = append(items,
			calling("Call, and ask for an automatic answer", client.CallRequest{Commencement: client.Auto}),
			calling("Call, and ask for a manual answer", client.CallRequest{Commencement: client.Manual}),
			calling("Call, and force an automatic answer", client.CallRequest{Commencement: client.ForceAuto}))
	}
	items = append(items, calling("Call without floor control", client.CallRequest{NoFloor: true}),
		m.typing("Call with a priority", "call "+strings.Join(quoteAll(targets), " ")+" --priority="), m.asking(m.contactSubject()))
	if len(targets) == 1 {
		user := targets[0]
		items = slices.Concat(items, m.callBackActions(user), []item{
			m.submenu("Ambient listening", "", func() []item { return m.ambientItems(user) }),
			m.submenu("Remote control", "", func() []item { return m.remoteItems(user) }),
			m.submenu("Forward your calls to this user", scenario.Flag(m.services.forwardTo == user, "on"),
				func() []item { return m.forwardingRules(party{name: user}) }),
			{label: "Remove from the contacts", do: func() tea.Cmd { return m.removeContact(user) }},
		})
	}
	return items
}

func (m *model) groupActions(g *group) (items []item) {
	calling := func(possible bool, label string, r client.GroupRequest) {
		if r.Group = g.Name; possible {
			items = append(items, choice(label, "", func() { m.callGroup(r) }))
		}
	}
	outside := m.calls.ofGroup(g.Name) == nil
	if outside {
		items = append(items, m.byKey("Call or join", "c"))
	}
	calling(outside && !g.Chat, "Broadcast: only you talk", client.GroupRequest{Broadcast: true})
	calling(outside && !g.Chat && g.left, "Rejoin the call that you left", client.GroupRequest{Rejoin: true})
	// Only its document or a call tells what kind a group is.
	calling(outside && !g.Chat && !g.left && g.DisplayName == "", "Join it as a chat group", client.GroupRequest{Chat: true})
	if outside {
		items = append(items, m.typing("Call with a priority", "group "+scenario.Quote(g.Name)+" --priority="),
			m.typing("Call it as a temporary group, from yours", "group "+scenario.Quote(g.Name)+" --associated="))
	}
	for _, s := range m.groupSubjects(g) {
		items = append(items, m.asking(s))
	}
	items = append(items,
		m.submenu("Remote control", "", func() []item { return m.groupRemoteItems(g.Name) }),
		m.submenu("Bind a functional alias", "", func() []item { return m.bindingItems(g.Name) }))
	if !g.Selected {
		items = append(items, choice("Select", "", func() { m.did(m.phone.SelectGroup(g.Name), 0, "select", scenario.Quote(g.Name)) }))
	}
	if g.Affiliated {
		return append(items, m.byKey("De-affiliate", "x"))
	}
	return append(items, m.byKey("Affiliate", "x"))
}

func (m *model) callActions(c *call) (items []item) {
	inView := c == m.calls.inView()
	if c == m.calls.ringing() {
		items = append(items, m.byKey("Answer", "a"), m.byKey("Reject", "r"))
	}
	items = append(items, m.handOverActions(c)...)
	if c.phase == connected {
		if !inView {
			items = append(items, choice("Talk in this call", "", func() { m.selectCall(c) }))
		}
		for _, s := range m.callSubjects(c) {
			items = append(items, m.asking(s))
		}
		label := "Record to a WAV file"
		if c.recording != "" {
			label = "Stop recording"
		}
		items = append(items, choice(label, m.keyNote(inView, "w"), func() { m.toggleRecording(c) }))
	}
	leave := "Hang up"
	if c.Group != "" {
		leave = "Leave the call"
	}
	return append(items,
		choice("Figures, plots and participants", m.keyNote(inView, "i"), func() { m.openFigures(c) }),
		choice("Trace of this call", "", func() { m.traceCall(c) }),
		choice(leave, m.keyNote(inView, "h"), func() { m.hangUp(c) }))
}

func (m *model) generalActions() []item {
	session := "Set up a pre-established session"
	if m.session != noSession {
		session = "End the pre-established session"
	}
	return []item{
		m.byKey("Trace", "l"),
		m.byKey("Groups and their states", "g"),
		m.byKey("Call history", "b"),
		m.byKey("Settings", "s"),
		m.byKey(session, "p"),
		m.typing("Add a contact", "contact add "),
		m.typing("Save what you did as a scenario", "save "),
	}
}
