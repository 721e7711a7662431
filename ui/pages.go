package ui

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// page is a text that takes the place of the panes, and scrolls.
type page int

const (
	noPage page = iota
	helpPage
	logPage
	messagesPage
)

// atEnd is the scroll position that follows a page as it grows.
const atEnd = math.MaxInt32

// open shows a page, or closes it if it is the one shown.
func (m *model) open(p page) {
	m.scroll = 0
	switch p {
	case m.page:
		p = noPage
	case logPage:
		m.scroll = atEnd
	case messagesPage:
		m.messages.dismiss(notice)
	}
	m.page = p
}

// onPageKey reports whether the page used the key. Any other key does what it
// always does, and unless it is a page's own, brings back the panes to show it.
func (m *model) onPageKey(key string) bool {
	rows := m.height - len(m.banner()) - len(m.footer()) - 1 - draw.FrameHeight
	var by int
	switch key {
	case "up", "k":
		by = -1
	case "down", "j":
		by = 1
	case "pgup":
		by = -rows
	case "pgdown":
		by = rows
	case "home":
		by = -atEnd
	case "end":
		by = atEnd
	case "?", "l", "n":
		return false
	default:
		m.page = noPage
		return key == "esc" || key == "q" || key == "enter"
	}
	_, lines := m.pageContent()
	last := max(0, len(lines)-rows)
	m.scroll = max(0, min(m.scroll, last)+min(by, last))
	if m.scroll >= last {
		m.scroll = atEnd
	}
	return true
}

func (m *model) pagePane(height int) []string {
	title, lines := m.pageContent()
	rows := height - draw.FrameHeight
	first := max(0, min(m.scroll, len(lines)-rows))
	box := draw.Box{Title: m.theme.strong.Render(title), Lines: lines[first:], Border: m.theme.dim}
	if len(lines) > rows {
		box.Note = fmt.Sprintf("lines %d-%d of %d", first+1, first+rows, len(lines))
	}
	return box.Render(m.width, height)
}

func (m *model) pageContent() (title string, lines []string) {
	width := m.width - draw.FrameWidth
	title, entries := "Signalling", m.log.entries
	switch m.page {
	case helpPage:
		return "Help", m.helpLines(width)
	case messagesPage:
		title, entries = "Notices and errors, latest first", slices.Clone(m.messages.all.entries)
		slices.Reverse(entries)
	}
	for _, e := range entries {
		lines = append(lines, m.entryLines(e, width)...)
	}
	if lines == nil {
		lines = []string{m.theme.dim.Render("nothing yet")}
	}
	return title, lines
}

func (m *model) helpLines(width int) []string {
	const column = 11
	t := m.theme
	var lines []string
	for _, h := range []hint{
		{"↑ ↓ j k", "choose a contact"},
		{"x", "mark it; of several, the first to answer gets the call"},
		{"c enter", "call the marked contacts, or else the chosen one"},
		{"space", "tap to talk and again to stop, or hold it while you talk"},
		{"mouse", "hold the button on the call to talk; click a contact"},
		{"a r", "answer or reject the call that rings"},
		{"h", "hang up, or cancel the call being made"},
		{"tab", "switch to another call"},
		{"e", "emergency: call, upgrade, cancel or clear. It asks first: y confirms, ! confirms with the alert, any other key says no"},
		{"p", "set up or end the pre-established session"},
		{"l n", "read the whole log, or all notices and errors"},
		{":", "type one of the commands below; tab completes, ↑ recalls"},
		{"esc", "close this, stop a command, unmark, or dismiss notices"},
		{"q ctrl-c", "hang up, de-register and quit"},
	} {
		lines = append(lines, draw.Hang(t.key.Render(draw.Fit(h.key, column)), draw.Wrap(h.does, width-column))...)
	}
	lines = append(lines, "", t.strong.Render("Commands"))
	for _, v := range m.verbs {
		usage := paint(t.key, draw.Wrap(v.Usage, width))
		if draw.Width(v.Usage) < column {
			lines = append(lines, draw.Hang(draw.Fit(usage[0], column), draw.Wrap(v.Summary, width-column))...)
			continue
		}
		lines = slices.Concat(lines, usage, draw.Hang(draw.Fit("", column), draw.Wrap(v.Summary, width-column)))
	}
	return lines
}
