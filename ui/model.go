package ui

import (
	"cmp"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/history"
	"github.com/mcptt/mcptt/ui/internal/ladder"
	"github.com/mcptt/mcptt/ui/internal/pace"
	"github.com/mcptt/mcptt/ui/internal/scenario"
	"github.com/mcptt/mcptt/ui/internal/tty"
)

// phone is the part of client.Client that the screen uses. But for SetInput and
// SetOutput its methods return at once, so the update loop calls them itself,
// which keeps them in order.
type phone interface {
	Call(client.CallRequest) (client.CallID, error)
	Answer(client.CallID) error
	Reject(client.CallID) error
	Hangup(client.CallID) error
	Press(client.CallID, audio.Source) error
	Release(client.CallID) error
	SetEmergency(id client.CallID, on, alert bool) error
	Select(client.CallID) error
	Contacts() []string
	Groups() []client.Group
	CallGroup(client.GroupRequest) (client.CallID, error)
	Affiliate(group string, on bool) error
	SelectGroup(group string) error
	SetImminentPeril(id client.CallID, on bool) error
	EndGroupPriority(group string, imminentPeril bool) error
	Alert(client.AlertRequest) error
	RequestCallBack(user string, urgency client.Urgency) error
	CancelCallBack(user string) error
	CallBacks() []client.CallBack
	SelectGroupFor(user, group string) error
	RemoteCall(client.RemoteCallRequest) error
	Hold(id client.CallID, on bool) error
	Transfer(id client.CallID, target string, toAlias bool) error
	Forward(id client.CallID, target string, toAlias bool) error
	SetForwarding(client.Forwarding) error
	Aliases() []client.Alias
	ActivateAlias(name string, takeOver bool) error
	DeactivateAlias(name string) error
	SpeakAs(name string) error
	BindAlias(name string, groups []string, on bool) error
	SetAnswerMode(config.AnswerMode) error
	SetMuted(bool)
	SetVolume(float64) error
	SetInput(name string) error
	SetOutput(name string) error
	Record(id client.CallID, path string) error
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
	watching bool        // something else gives the commands
	pacer    *pace.Pacer // of that
	memory   memory
	devices  func() ([]audio.DeviceInfo, error)
	now      func() time.Time
	after    func(time.Duration, tea.Msg) tea.Cmd
	bell     func()
	quit     func() // asks for the client to be closed, after which the program ends
}

// attached brings the client, ahead of its events.
type attached struct {
	phone        phone
	config       *config.Config
	contactNames []string
}

// detached says that the client is closed.
type detached struct{}

// caption explains what is being watched.
type caption string

// played says that there is no more to watch.
type played struct{}

// finished is the result of work that was done beside the update loop.
type finished struct {
	err  error
	then func() // runs in the loop if there was no error; may be nil
}

func beside(work func() error, then func()) tea.Cmd {
	return func() tea.Msg { return finished{work(), then} }
}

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
	name          string // the user's
	closed        bool
	over          bool // what is being watched
	caption       string
	ready         *client.Ready        // nil while it starts
	steps         []client.StepDone    // of start-up
	outage        *client.Registration // nil unless the registration is lost
	session       sessionState
	calls         calls
	states        states
	mic, speaker  float64
	alerts        []client.Alert // the other users', on groups
	services      services
	hidden        hiddenCalls
	hiddenDialogs []string // their Call-IDs
	trace         tracer
	log           logbook
	messages      messages

	// What the user is doing.
	settings
	directory directory
	prompt    prompt
	page      page
	opened    time.Time // when the page was
	menu      *menu     // of menuPage
	figuresOf *call     // nil for the call in view
	scroll    int       // the page's first line in view
	question  *question // waits for its second key
	remote    remoteOptions
	talkKey   talkKey
	mouse     mouse
	leaving   bool

	// What the user has done.
	deeds   scenario.Recorder
	saved   []string // the files that hold them
	past    []history.Call
	added   []string      // contacts; nil until memory has been read
	writing chan struct{} // closed when memory has the last change to those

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
		m.trace.first = nil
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
		m.attach(msg)
	case recalled:
		m.onRecalled(msg)
	case finished:
		if m.done(msg.err) && msg.then != nil {
			msg.then()
		}
	case played:
		m.over = true
	case detached:
		m.closed = true
	case caption:
		m.caption = draw.Inert(string(msg))
	case client.Event:
		cmd = m.onEvent(inert(msg))
	case []ladder.Row:
		m.onRows(msg)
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

func (m *model) attach(a attached) {
	cfg := a.config
	m.attached, m.name = a, draw.Inert(cfg.Name(cfg.User.MCPTTID))
	m.settings = settings{cfg.User.AnswerMode, false, normalVolume, draw.Inert(cfg.Audio.Input), draw.Inert(cfg.Audio.Output)}
	m.trace.reader.KeyFiles = cfg.Security.KeyFiles
	m.directory.names = inertAll(a.contactNames)
	m.directory.learn(a.phone.Groups())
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
	m.mic, m.speaker = m.phone.Levels()
	for _, c := range m.calls.live {
		if c.phase == connected {
			c.sample(m.now(), func() audio.Stats { return m.phone.Stats(c.Call) })
		}
	}
}

// did is done for a command that a saved scenario repeats, in these words.
func (m *model) did(err error, call client.CallID, words ...string) bool {
	if err == nil {
		m.deeds.Did(m.now(), call, words...)
	}
	return m.done(err)
}

// done reports whether a command succeeded, and shows its error if not.
func (m *model) done(err error) bool {
	if err != nil {
		m.tell(m.now(), failure, err.Error())
	}
	return err == nil
}
