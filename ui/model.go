package ui

import (
	"cmp"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/tty"
)

// phone is the part of client.Client that the screen uses. Its methods return
// at once, so the update loop calls them itself, which keeps them in order.
type phone interface {
	Call(client.CallRequest) (client.CallID, error)
	Answer(client.CallID) error
	Reject(client.CallID) error
	Hangup(client.CallID) error
	Press(client.CallID, audio.Source) error
	Release(client.CallID) error
	SetEmergency(id client.CallID, on, alert bool) error
	Preestablish() error
	ReleaseSession() error
	Levels() (mic, speaker float64)
	Stats(client.CallID) audio.Stats
}

// setup is what the screen is given, and does not change while it runs.
type setup struct {
	theme    theme
	hint     string
	verbs    []script.Verb
	watching bool // something else gives the commands
	now      func() time.Time
	after    func(time.Duration, tea.Msg) tea.Cmd
	bell     func()
	quit     func() // asks for the client to be closed, after which the program ends
}

// attached brings the client, ahead of its events.
type attached struct {
	phone        phone
	identity     string // the user's MCPTT ID
	answerMode   string
	contactNames []string
}

// detached says that the client is closed.
type detached struct{}

// caption explains what is being watched.
type caption string

// sessionState is how far the pre-established session has come.
type sessionState int

const (
	noSession sessionState = iota
	sessionPending
	sessionUp
)

// model is the screen's state. Only the update loop touches it.
type model struct {
	setup
	width, height int

	// What the client has told.
	attached
	closed       bool
	caption      string
	ready        *client.Ready // nil while it starts
	lost         bool          // the registration
	session      sessionState
	calls        calls
	states       states
	mic, speaker float64
	stats        audio.Stats // of the call in view
	log          logbook
	messages     messages

	// What the user is doing.
	contacts contacts
	prompt   prompt
	page     page
	scroll   int       // the page's first line in view
	question *question // waits for its second key
	talkKey  talkKey
	mouse    mouse
	leaving  bool

	ticking bool // a tick is on its way
}

func newModel(s setup) *model {
	return &model{setup: s, width: fullWidth, height: fullHeight, prompt: newPrompt(s.theme)}
}

// signingOff says that the client is being closed.
type signingOff struct{}

// Init implements tea.Model.
func (m *model) Init() tea.Cmd { return nil }

// Update implements tea.Model.
func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		// A serial line, or a pseudo-terminal that nobody has sized, says 0×0.
		m.width, m.height = cmp.Or(msg.Width, fullWidth), cmp.Or(msg.Height, fullHeight)
	case tea.KeyMsg:
		cmd = m.onInput(msg)
	case tty.KeyUp:
		m.onKeyUp(msg)
	case tty.ReportsKeyUp:
		m.talkKey.reportsUp = true
	case talkKeySilent:
		m.onTalkKeySilent(msg)
	case tea.MouseMsg:
		m.onMouse(msg)
	case tea.BlurMsg:
		m.onBlur()
	case attached:
		m.attached, m.contacts = msg, newContacts(msg.contactNames)
	case detached:
		m.closed = true
	case caption:
		m.caption = draw.Inert(string(msg))
	case client.Event:
		cmd = m.onEvent(inert(msg))
	case entry:
		m.log.add(msg)
	case lineDone:
		cmd = m.onLineDone(msg)
	case showQuestion:
		cmd = m.showQuestion(msg.question)
	case dropQuestion:
		if m.question == msg.question {
			m.question = nil
		}
	case tick:
		m.ticking = false
		m.readMeters()
	case signingOff:
		m.leaving, m.question = true, nil
	}
	return m, tea.Batch(cmd, m.nextTick())
}

// tick redraws what moves with time. There are ticks only while there is a
// call, so an idle screen writes nothing.
type tick struct{}

// tickPerColumn gives five ticks a second at 80 columns. Bubble Tea rewrites a
// changed line whole, so a wider screen gets fewer, and costs no more bytes.
const tickPerColumn = 2500 * time.Microsecond

func (m *model) nextTick() tea.Cmd {
	if m.ticking || len(m.calls.live) == 0 {
		return nil
	}
	m.ticking = true
	return m.after(min(time.Duration(max(m.width, fullWidth))*tickPerColumn, time.Second), tick{})
}

func (m *model) readMeters() {
	m.mic, m.speaker, m.stats = 0, 0, audio.Stats{}
	if c := m.calls.inView(); c != nil && c.phase == connected {
		m.mic, m.speaker = m.phone.Levels()
		m.stats = m.phone.Stats(c.Call)
	}
}

// done reports whether a command succeeded, and shows its error if not.
func (m *model) done(err error) bool {
	if err != nil {
		m.tell(m.now(), failure, err.Error())
	}
	return err == nil
}
