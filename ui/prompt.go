package ui

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// prompt reads lines of the command language, and runs them one after another
// beside the update loop, since a line may wait for a long time.
type prompt struct {
	open      bool
	input     textinput.Model
	searching bool // the input is the trace's filter, and no command

	choices []string // that the last tab left open

	history []string // oldest first
	recall  int      // the place in it of the line in the input
	draft   string   // what was typed before going back in it

	exec   func(ctx context.Context, line string) error
	queue  []string // the line that runs, then those that wait
	cancel context.CancelFunc
}

// lineDone is the result of the line that ran.
type lineDone struct {
	err  error
	note func(time.Time, error) // tells the scenario
}

const historyLength = 200

func newPrompt(t theme) prompt {
	input := textinput.New()
	input.PromptStyle = t.key
	input.Cursor.Style = t.plain
	input.Cursor.SetMode(cursor.CursorStatic) // blinking would be output without end
	input.KeyMap.Paste.SetEnabled(false)      // it would run a clipboard program
	input.Focus()
	return prompt{input: input}
}

func (p *prompt) begin(line string) {
	p.open, p.searching, p.recall, p.input.Prompt = true, false, len(p.history), " : "
	p.input.SetValue(line)
	p.input.CursorEnd()
}

func (p *prompt) search(words string) {
	p.begin(words)
	p.searching, p.input.Prompt = true, " / "
}

// onSearchKey filters the trace as the user types.
func (m *model) onSearchKey(k tea.KeyMsg) {
	p := &m.prompt
	switch k.Type {
	case tea.KeyEnter, tea.KeyCtrlJ:
		p.open = false
	case tea.KeyEsc:
		p.open = false
		p.input.Reset()
	default:
		p.input, _ = p.input.Update(k)
	}
	f := m.trace.Filter()
	f.Words = strings.TrimSpace(p.input.Value())
	m.trace.filter(f)
}

func (m *model) onPromptKey(k tea.KeyMsg) tea.Cmd {
	p := &m.prompt
	p.choices = nil
	switch {
	case p.searching:
		m.onSearchKey(k)
	case k.Type == tea.KeyEnter, k.Type == tea.KeyCtrlJ:
		p.open = false
		return m.submit(strings.TrimSpace(p.input.Value()))
	case k.Type == tea.KeyEsc, k.Type == tea.KeyBackspace && p.input.Value() == "":
		p.open = false
	case k.Type == tea.KeyUp:
		p.browse(-1)
	case k.Type == tea.KeyDown:
		p.browse(1)
	case k.Type == tea.KeyTab:
		m.complete()
	default:
		p.input, _ = p.input.Update(k) // its only commands blink and paste
	}
	return nil
}

func (p *prompt) browse(by int) {
	to := p.recall + by
	if to < 0 || to > len(p.history) {
		return
	}
	if p.recall == len(p.history) {
		p.draft = p.input.Value()
	}
	p.recall = to
	if to == len(p.history) {
		p.input.SetValue(p.draft)
	} else {
		p.input.SetValue(p.history[to])
	}
	p.input.CursorEnd()
}

func (m *model) submit(line string) tea.Cmd {
	p := &m.prompt
	if line == "" {
		return nil
	}
	if n := len(p.history); n == 0 || p.history[n-1] != line {
		p.history = append(p.history[max(0, n+1-historyLength):], line)
	}
	p.queue = append(p.queue, line)
	if len(p.queue) > 1 {
		return nil
	}
	return m.runNext()
}

func (m *model) runNext() tea.Cmd {
	p := &m.prompt
	if len(p.queue) == 0 || m.ready == nil { // a line typed ahead waits for start-up
		return nil
	}
	if cmd, ours := m.runScreenVerb(p.queue[0]); ours {
		p.queue = p.queue[1:]
		return tea.Batch(cmd, m.runNext())
	}
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel = cancel
	exec, line := p.exec, withWholePath(p.queue[0])
	note := m.deeds.Typed(m.now(), line)
	return func() tea.Msg {
		defer cancel()
		return lineDone{exec(ctx, line), note}
	}
}

func (p *prompt) running() bool { return len(p.queue) > 0 }

// stop cancels the line that runs, and drops those that wait.
func (p *prompt) stop() {
	if p.cancel == nil { // none has begun
		p.queue = nil
	} else if p.running() {
		p.queue = p.queue[:1]
		p.cancel()
	}
}

func (m *model) onLineDone(d lineDone) tea.Cmd {
	d.note(m.now(), d.err)
	if !errors.Is(d.err, context.Canceled) {
		m.done(d.err)
	}
	m.prompt.queue = m.prompt.queue[1:]
	return m.runNext()
}

// promptLines draws the prompt and, above it, what could be typed next.
func (m *model) promptLines() []string {
	p := &m.prompt
	line := p.input.View()
	// A long line scrolls, to keep the cursor in view.
	before := draw.Width(p.input.Prompt + string([]rune(p.input.Value())[:p.input.Position()]))
	if excess := before + 3 - m.width; excess > 0 {
		line = draw.CutLeft(line, excess)
	}
	words := strings.Fields(p.input.Value())
	var above []string
	switch {
	case p.searching:
		line = draw.Spread(line, scenario.Flag(len(words) == 0, m.hintLine([]hint{{"!", "marked by the checker"}, {"esc", "show all"}}, nil)+" "), m.width)
	case len(words) == 0:
		line = draw.Spread(line, m.hintLine([]hint{{"tab", "complete"}, {"↑", "history"}, {"esc", "close"}}, nil)+" ", m.width)
	case len(p.choices) == 0:
		above = paint(m.theme.dim, draw.Wrap(m.usage(words[0]), m.width-3))
	}
	if len(p.choices) > 0 {
		above = atMost(3, draw.Wrap(draw.Inert(strings.Join(p.choices, " ")), m.width-5))
	}
	return append(draw.Hang("   ", above), line)
}
