package ui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// The screen is laid out for 80×24, and gets by on a little less.
const (
	fullWidth  = 80
	fullHeight = 24
	minWidth   = 60
	minHeight  = 20

	callLines     = 7 // the least inside the call pane
	minStateLines = 4 // one for each machine
	minLogHeight  = 1 + draw.FrameHeight
)

// View implements tea.Model. It returns exactly height lines of width cells.
func (m *model) View() string {
	m.mouse.panes, m.mouse.list = panes{}, list{}
	var rows []string
	if m.width < minWidth || m.height < minHeight {
		rows = m.tooSmall()
	} else {
		top, bottom := append([]string{m.header()}, m.banner()...), m.footer()
		rows = slices.Concat(top, m.body(len(top), m.height-len(top)-len(bottom)), bottom)
	}
	screen := make([]string, m.height)
	copy(screen, rows)
	for i, row := range screen {
		screen[i] = draw.Fit(row, m.width)
		if m.theme.ascii {
			screen[i] = draw.ASCII(screen[i])
		}
	}
	return strings.Join(screen, "\n")
}

// tooSmall still shows the banner and a question, for the keys still work.
func (m *model) tooSmall() []string {
	rows := m.banner()
	if m.question != nil {
		rows = append(rows, m.footer()...)
	}
	text := fmt.Sprintf("The terminal is too small: %d×%d. Make it %d×%d or larger, or press q to quit.",
		m.width, m.height, minWidth, minHeight)
	return append(rows, draw.Wrap(text, m.width)...)
}

// body shares height among the panes. The call comes first, then the states,
// then unread messages; the log takes what is left.
func (m *model) body(top, height int) []string {
	if m.page != noPage {
		return m.pageBody(top)
	}
	states := m.statesPane(max(minStateLines, height/6))
	left := m.directoryWidth()
	call := m.callPane(m.width - left - draw.FrameWidth)

	wanted := max(callLines, len(call.Lines), min(len(m.directory.rows()), height*2/5)) + draw.FrameHeight
	upper := min(wanted, height-len(states)-1)
	rest := height - upper - len(states)
	limit := rest - minLogHeight
	if limit < 1 {
		limit = rest
	}
	messages := m.messageLines(limit, time.Time{})
	rest -= len(messages)
	var log []string
	if rest >= minLogHeight {
		log = m.logPane(rest)
	} else {
		upper += rest
	}
	m.mouse.panes = panes{top: top, height: upper, split: left}
	return slices.Concat(draw.Beside(m.directoryPane(left, upper), call.Render(m.width-left, upper)), states, log, messages)
}

func (m *model) header() string {
	t := m.theme
	var status []string
	switch {
	case m.closed:
		status = append(status, "signed off")
	case m.ready == nil:
		status = append(status, "registering…")
	case m.outage != nil:
		status = append(status, t.badBadge.Render(" NOT REGISTERED "))
	case m.ready.Registered:
		status = append(status, t.good.Render("registered")+" · "+m.ready.Transport)
	default:
		status = append(status, "direct · "+m.ready.Transport)
	}
	status = append(status, t.dim.Render("answer: ")+string(m.answerMode))
	const longestName = 14
	if to := m.services.forwardTo; to != "" {
		status = append(status, t.dim.Render("forward: ")+draw.Cut(to, longestName))
	}
	if alias := m.services.speakingAs; alias != "" {
		status = slices.Insert(status, 1, t.dim.Render("as ")+draw.Cut(alias, longestName))
	}
	switch c := m.calls.active(); {
	case m.width <= fullWidth && m.services.forwardTo+m.services.speakingAs != "": // they take the codec's place
	case c != nil && c.phase == connected:
		status = append(status, c.answer.Codec)
	case m.ready != nil:
		status = append(status, m.ready.Codec)
	}
	if m.muted {
		status = slices.Insert(status, 0, t.badBadge.Render(" MUTED "))
	}
	if m.config != nil && m.volume != normalVolume {
		status = append(status, t.dim.Render("vol ")+fmt.Sprint(m.volume, " %"))
	}
	switch m.session {
	case sessionPending:
		status = append(status, t.dim.Render("pre-establishing…"))
	case sessionUp:
		status = append(status, t.good.Render("pre-established"))
	}
	const gap, shortestName = "   ", 5
	rest := gap + strings.Join(status, gap)
	room := m.width - draw.Width(rest) - 2
	var name string
	if m.config != nil {
		name = draw.Inert(strings.TrimPrefix(m.config.User.MCPTTID, "sip:"))
	}
	if draw.Width(name) > room {
		name, _, _ = strings.Cut(name, "@")
	}
	return " " + t.strong.Render(draw.Cut(name, max(room, shortestName))) + rest
}

// captionLines has two lines at least, so that the panes keep their size.
func (m *model) captionLines() []string {
	t := m.theme
	lead := t.key.Render(" ▶ ")
	if _, paused := m.pacer.State(); paused && !m.over {
		lead = " " + t.busyBadge.Render(" PAUSED ") + " "
	}
	lines := atMost(3, draw.Wrap(m.caption, m.width-draw.Width(lead)-3))
	if len(lines) < 2 {
		lines = append(lines, "")
	}
	return draw.Hang(lead, paint(t.strong, lines))
}

// footer draws the last line, and above it a question or a command that runs.
func (m *model) footer() []string {
	t := m.theme
	switch {
	case m.leaving:
		return []string{" signing off…"}
	case m.question != nil && m.question.shown:
		return []string{t.badBadge.Render(draw.Fit(" ?? "+m.question.wording().question, m.width)), m.hintLine(m.question.hints(), nil)}
	case m.prompt.open:
		return m.promptLines()
	case m.caption != "":
		return append(m.captionLines(), m.hintLine(m.hints()))
	case m.prompt.running():
		running := t.dim.Render(" running: ") + draw.Inert(strings.Join(m.prompt.queue, "; "))
		return []string{draw.Spread(running, m.hintText(hint{"esc", "stop"})+" ", m.width), m.hintLine(m.hints())}
	}
	return []string{m.hintLine(m.hints())}
}
