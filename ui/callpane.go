package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// callPane describes the call in view, or else the last one and how to make
// the next, in lines of the given width.
func (m *model) callPane(width int) draw.Box {
	t := m.theme
	c := m.calls.inView()
	if c == nil {
		return m.idlePane(width)
	}
	box := draw.Box{Title: t.strong.Render(callTitle(c)), Note: minutes(m.now().Sub(c.since)), Border: t.plain}
	if c.recording != "" {
		box.Note = t.bad.Render("● REC") + " " + box.Note
	}
	if c.Emergency {
		box.Border = t.bad
	}
	switch c.phase {
	case calling:
		box.Lines = m.callingLines(c, width)
	case connected:
		box.Lines = m.connectedLines(c, width)
	default:
		box.Lines = m.incomingLines(c, width)
	}
	for _, other := range m.calls.others(c) {
		box.Lines = append(box.Lines, m.otherCallLine(other, width))
	}
	// The blank line is the first to go.
	if i := slices.Index(box.Lines, ""); i >= 0 && len(box.Lines) > callLines {
		box.Lines = slices.Delete(box.Lines, i, i+1)
	}
	return box
}

func callTitle(c *call) string {
	title := "Private call"
	switch {
	case c.Broadcast:
		title = "Broadcast · " + c.Group
	case c.Type == client.Chat:
		title = "Chat · " + c.Group
	case c.Group != "":
		title = "Group call · " + c.Group
	case c.Type == client.FirstToAnswer:
		title = "First to answer"
	case c.Ambient != "":
		title = "Ambient listening"
	}
	if c.Preestablished {
		title += " · pre-established"
	}
	return title
}

// headline is a badge and, after it, text.
func headline(style lipgloss.Style, badge, text string) string {
	return style.Render(" "+badge+" ") + " " + text
}

func (m *model) idlePane(width int) draw.Box {
	t := m.theme
	box := draw.Box{Title: t.strong.Render("No call"), Border: t.dim}
	if c := m.calls.last; c != nil {
		verdict, failed := verdict(c.outcome.Reason)
		style, text := t.badge, c.whom()
		if failed {
			style = t.badBadge
		}
		if c.lasted > 0 {
			text += t.dim.Render(" · " + minutes(c.lasted))
		}
		box.Lines = slices.Concat([]string{headline(style, verdict, text)}, draw.Wrap(outcomeWords(c.outcome), width), []string{""})
	}
	box.Lines = slices.Concat(box.Lines, m.callBackLines(), m.nextStep(width))
	if m.calls.last == nil && m.ready != nil && m.outage == nil {
		box.Lines = slices.Concat(box.Lines, []string{""}, draw.Wrap(m.hint, width))
	}
	return box
}

// nextStep says what the call key would do.
func (m *model) nextStep(width int) []string {
	t := m.theme
	chosen, g := m.directory.chosen(), m.directory.chosenGroup()
	switch {
	case m.outage != nil:
		return m.outageLines(width)
	case m.watching:
		return []string{t.dim.Render("A scenario gives the commands; you watch.")}
	case m.ready == nil:
		return m.startLines()
	case len(chosen) == 0 && g == nil:
		return draw.Wrap("Type :call NAME, or :contact add NAME.", width)
	}
	does := "calls "
	if m.states.set {
		does = "makes an EMERGENCY call to "
	} else if g != nil && g.Chat {
		does = "joins "
	}
	if g != nil {
		return append([]string{
			m.hintText(hint{"enter", does + t.strong.Render(g.Name)}),
			t.dim.Render(dotted(g.kind(), g.standing(), g.DisplayName)),
		}, atMost(2, m.alertLines(g.Name, width))...)
	}
	lines := []string{m.hintText(hint{"enter", does + t.strong.Render(strings.Join(chosen, ", "))})}
	switch {
	case len(chosen) > 1:
		return append(lines, t.dim.Render("The first to answer gets the call."))
	case len(m.directory.names) > 1:
		return append(lines, m.hintText(hint{"↑↓", "choose another"})+"   "+m.hintText(hint{"x", "mark several to call at once"}))
	}
	return lines
}

func (m *model) callingLines(c *call, width int) []string {
	t := m.theme
	badge, progress := "CALLING", "Waiting for the server…"
	if c.progress.Status != 0 {
		progress = fmt.Sprintf("Waiting for an answer… (%d %s)", c.progress.Status, c.progress.Text)
	}
	if c.progress.Status == 180 {
		badge = "RINGING"
	}
	lead := headline(t.busyBadge, badge, "")
	lines := draw.Hang(lead, paint(t.strong, atMost(3, draw.Wrap(c.whom(), width-draw.Width(lead)))))
	lines = append(lines, particulars(c), progress)
	if len(c.targets) > 1 {
		lines = append(lines, t.dim.Render("The first to answer gets the call."))
	}
	if c.pressed && c.Floor {
		lines = append(lines, "The floor is requested: you talk once it connects.")
	}
	return lines
}

func (m *model) incomingLines(c *call, width int) []string {
	t := m.theme
	badge := "INCOMING CALL"
	if c.phase == answering {
		badge = "ANSWERING"
	}
	lines := []string{headline(t.busyBadge, badge, "from "+t.strong.Render(goingBy(cmp.Or(c.peer, c.whom()), c.incoming.Alias)))}
	lines = append(lines, atMost(2, draw.Wrap(particulars(c), width))...)
	if c.Type == client.FirstToAnswer {
		lines = append(lines, "Others may be ringing: the first to answer gets it.")
	}
	switch {
	case c.Floor:
	case c.Group != "" || c.incoming.Forced && c.phase == answering && !m.config.Services.OpenMicrophone:
		lines = append(lines, "No floor control: the call starts muted.")
	default:
		lines = append(lines, "No floor control: your microphone will be open.")
	}
	lines = append(lines, m.locationLines(c, width)...)
	if c.phase == ringing && !m.watching {
		lines = append(lines, "", m.answerKeys())
	}
	return lines
}

func (m *model) answerKeys() string {
	return m.hintText(hint{"a", "answer"}) + "  " + m.hintText(hint{"r", "reject"})
}

func (m *model) locationLines(c *call, width int) []string {
	if c.Group != "" || !c.Alert || c.incoming.Location == "" {
		return nil
	}
	return paint(m.theme.bad, draw.Wrap("Alert from "+c.incoming.Location, width))
}

func (m *model) connectedLines(c *call, width int) []string {
	return slices.Concat(
		atMost(2, draw.Wrap(howAnswered(c), width)),
		[]string{m.encryptionLine(c)},
		m.locationLines(c, width),
		[]string{particulars(c)},
		m.floorLines(c, width),
		[]string{m.meterLine(width), m.qualityLine(c, width)},
	)
}

func (m *model) encryptionLine(c *call) string {
	t := m.theme
	if !c.answer.Encrypted {
		return headline(t.badBadge, "NOT ENCRYPTED", t.bad.Render("the network can hear this call"))
	}
	return dotted(t.good.Render("end-to-end encrypted"), keyWords(c))
}

func (m *model) otherCallLine(c *call, width int) string {
	t := m.theme
	line, keys := t.dim.Render("also ")+t.strong.Render(brief(c.whom()))+t.dim.Render(" · "+c.activity()), ""
	style, badge := t.badge, ""
	switch {
	case c.phase == ringing && m.calls.active() == nil && c == m.calls.ringing():
		style, badge, keys = t.busyBadge, "INCOMING CALL", m.answerKeys()
	case c.phase == ringing:
		style, badge, keys = t.busyBadge, "CALL WAITING", scenario.Flag(c == m.calls.ringing(), m.answerKeys())
	case c.pressed:
		badge = "MIC OPEN"
	}
	if c.Emergency {
		style, badge = t.badBadge, "EMERGENCY"+scenario.Flag(badge != "", ", "+badge)
	}
	if badge != "" {
		line = headline(style, badge, c.whom())
	}
	if c == m.calls.switchable() {
		keys = m.hintText(hint{"tab", "switch"})
	}
	return draw.Spread(line, scenario.Flag(!m.watching, keys), width)
}

// atMost keeps the first n lines, and marks that there were more.
func atMost(n int, lines []string) []string {
	if len(lines) <= n {
		return lines
	}
	return append(lines[:n-1], lines[n-1]+" …")
}
