package ui

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// page takes the place of the panes. The call in view keeps a line above it, and
// the keys that the page has no use for do what they always do.
type page int

const (
	noPage page = iota
	// Texts that scroll.
	helpPage
	messagesPage
	groupsPage
	figuresPage
	readerPage
	// Lists with a cursor.
	tracePage
	menuPage
)

// far is more lines than any page has.
const far = math.MaxInt32

// open shows a page, or closes it if it is the one shown.
func (m *model) open(p page) {
	m.scroll, m.opened, m.figuresOf = 0, m.now(), nil
	switch p {
	case m.page:
		p = noPage
	case tracePage:
		m.trace.cursor, m.trace.first = nil, nil
	case messagesPage:
		m.messages.dismiss(notice)
	}
	m.page = p
}

// movement returns by how many lines a key moves, if it is one that does.
func (m *model) movement(key string) (by int, moves bool) {
	rows := m.pageRows() - 1
	by, moves = map[string]int{"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -rows, "pgdown": rows, "home": -far, "end": far}[key]
	return by, moves
}

// onPageKey reports whether the page used the key.
func (m *model) onPageKey(key string) (tea.Cmd, bool) {
	switch m.page {
	case menuPage:
		if cmd, used := m.onMenuKey(key); used {
			return cmd, true
		}
	case tracePage:
		if m.onTraceKey(key) {
			return nil, true
		}
	case readerPage:
		if m.onReaderKey(key) {
			return nil, true
		}
	}
	if by, moves := m.movement(key); moves {
		_, lines := m.pageText()
		last := max(0, len(lines)-m.pageRows())
		m.scroll = min(max(0, min(m.scroll, last)+min(by, last)), last)
		return nil, true
	}
	if key == "esc" || key == "q" || key == "enter" {
		m.page = noPage
		return nil, true
	}
	return nil, false
}

// aroundPage returns the lines above and below a page.
func (m *model) aroundPage() (above, below []string) {
	const messageLines = 2
	if c := m.calls.ringing(); c != nil {
		above = []string{" " + m.otherCallLine(c, m.width-2)}
	} else if c := m.calls.active(); c != nil {
		above = []string{" " + m.callInBrief(c)}
	}
	if m.page != messagesPage {
		below = m.messageLines(messageLines, m.opened)
	}
	return above, below
}

// pageRows returns the number of lines inside the page's frame.
func (m *model) pageRows() int {
	above, below := m.aroundPage()
	return max(1, m.height-1-len(m.banner())-len(above)-len(below)-len(m.footer())-draw.FrameHeight)
}

func (m *model) pageBody(top int) []string {
	above, below := m.aroundPage()
	top += len(above)
	var pane []string
	switch height := m.pageRows() + draw.FrameHeight; {
	case m.page == menuPage:
		pane = m.menuPane(top, height)
	case m.page == tracePage:
		pane = m.tracePane(top, m.width, height)
	case m.textWidth() < m.width:
		pane = draw.Beside(m.tracePane(top, m.width-m.textWidth(), height), m.textPane(height))
		m.mouse.list = list{}
	default:
		pane = m.textPane(height)
	}
	return slices.Concat(above, pane, below)
}

func (m *model) textWidth() int {
	if m.page == readerPage && m.width >= splitWidth {
		return max(fullWidth, m.width*11/20)
	}
	return m.width
}

func (m *model) textPane(height int) []string {
	title, lines := m.pageText()
	rows := height - draw.FrameHeight
	first := max(0, min(m.scroll, len(lines)-rows))
	box := draw.Box{Title: m.theme.strong.Render(title), Lines: lines[first:], Border: m.theme.dim}
	if len(lines) > rows {
		box.Note = fmt.Sprintf("lines %d-%d of %d", first+1, first+rows, len(lines))
	}
	return box.Render(m.textWidth(), height)
}

func (m *model) pageText() (title string, lines []string) {
	width := m.textWidth() - draw.FrameWidth
	switch m.page {
	case helpPage:
		return "Help", m.helpLines(width)
	case groupsPage:
		return "Groups", m.groupsLines(width)
	case readerPage:
		return m.trace.reader.title(), m.readerLines(width)
	case figuresPage:
		return "Figures", m.figuresLines(cmp.Or(m.figuresOf, m.calls.inView(), m.calls.last), width)
	}
	for _, e := range slices.Backward(m.messages.all.entries) {
		lines = append(lines, m.entryLines(e, width)...)
	}
	if lines == nil {
		lines = []string{m.theme.dim.Render("nothing yet")}
	}
	return "Notices and errors, latest first", lines
}
