package ui

import (
	"context"
	"errors"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// prompt reads lines of the command language, and runs them one after another
// beside the update loop, since a line may wait for a long time.
type prompt struct {
	open  bool
	input textinput.Model

	choices []string // that the last tab left open

	history []string // oldest first
	recall  int      // the place in it of the line in the input
	draft   string   // what was typed before going back in it

	exec   func(ctx context.Context, line string) error
	queue  []string // the line that runs, then those that wait
	cancel context.CancelFunc
}

// lineDone is the result of the line that ran.
type lineDone struct{ err error }

const historyLength = 200

func newPrompt(t theme) prompt {
	input := textinput.New()
	input.Prompt, input.PromptStyle = " : ", t.key
	input.Cursor.Style = t.plain
	input.Cursor.SetMode(cursor.CursorStatic) // blinking would be output without end
	input.KeyMap.Paste.SetEnabled(false)      // it would run a clipboard program
	input.Focus()
	return prompt{input: input}
}

func (p *prompt) begin() {
	p.open, p.recall = true, len(p.history)
	p.input.Reset()
}

func (m *model) onPromptKey(k tea.KeyMsg) tea.Cmd {
	p := &m.prompt
	p.choices = nil
	switch {
	case k.Type == tea.KeyEnter, k.Type == tea.KeyCtrlJ:
		p.open = false
		return p.submit(strings.TrimSpace(p.input.Value()))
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

func (p *prompt) submit(line string) tea.Cmd {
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
	return p.runNext()
}

func (p *prompt) runNext() tea.Cmd {
	if len(p.queue) == 0 {
		return nil
	}
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel = cancel
	exec, line := p.exec, p.queue[0]
	return func() tea.Msg {
		defer cancel()
		return lineDone{exec(ctx, line)}
	}
}

func (p *prompt) running() bool { return len(p.queue) > 0 }

// stop cancels the line that runs, and drops those that wait.
func (p *prompt) stop() {
	if p.running() {
		p.queue = p.queue[:1]
		p.cancel()
	}
}

func (m *model) onLineDone(d lineDone) tea.Cmd {
	if !errors.Is(d.err, context.Canceled) {
		m.done(d.err)
	}
	m.prompt.queue = m.prompt.queue[1:]
	return m.prompt.runNext()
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
	case len(words) == 0:
		line = draw.Spread(line, m.hintLine([]hint{{"tab", "complete"}, {"↑", "history"}, {"esc", "close"}}, nil)+" ", m.width)
	case len(p.choices) == 0:
		above = paint(m.theme.dim, draw.Wrap(m.usage(words[0]), m.width-3))
	}
	if len(p.choices) > 0 {
		above = atMost(3, draw.Wrap(strings.Join(p.choices, " "), m.width-5))
	}
	return append(draw.Hang("   ", above), line)
}
