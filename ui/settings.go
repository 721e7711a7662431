package ui

import (
	"fmt"
	"math"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// settings is what the user can change on the screen, until the program ends.
type settings struct {
	answerMode    config.AnswerMode
	muted         bool
	volume        int // per cent
	input, output string
}

const normalVolume, maxVolume = 100, 400

func (m *model) toggleMute() {
	m.muted = !m.muted
	m.phone.SetMuted(m.muted)
}

// changeVolume goes a step up or down. Above the normal volume, steps are longer.
func (m *model) changeVolume(direction int) {
	step := 10
	if m.volume+direction > normalVolume {
		step = 25
	}
	volume := min(max(m.volume+direction*step, 0), maxVolume)
	if m.done(m.phone.SetVolume(float64(volume) / normalVolume)) {
		m.volume = volume
	}
}

func (m *model) toggleAnswerMode() {
	mode := config.AnswerAuto
	if m.answerMode == mode {
		mode = config.AnswerManual
	}
	m.done(m.phone.SetAnswerMode(mode))
}

func (m *model) openSettings() {
	m.openMenu(&menu{title: "Settings", enter: "change", items: func() []item {
		t := m.theme
		cells := int(math.Ceil(float64(max(m.volume, normalVolume)) / 25))
		items := []item{
			choice("Answer mode", string(m.answerMode), m.toggleAnswerMode),
			choice("Mute", scenario.OnOff(m.muted), m.toggleMute),
			choice("Volume", draw.Meter(float64(m.volume)/25/float64(cells), cells, t.key, t.dim)+fmt.Sprintf(" %d %%", m.volume), func() {
				if m.done(m.phone.SetVolume(1)) {
					m.volume = normalVolume
				}
			}),
			{label: "Input", note: m.input, do: func() tea.Cmd { return m.chooseDevice(true) }},
			{label: "Output", note: m.output, do: func() tea.Cmd { return m.chooseDevice(false) }},
		}
		for i, about := range []string{
			"Whether calls ring or are answered for you, unless the caller asks otherwise. The server is told.",
			"Every call sends silence, and you keep the floor. m does the same from anywhere.",
			"+ and - change it from anywhere. Enter goes back to 100 %.",
			"Where your speech comes from. It can change in mid-call.",
			"Where the speech that you hear goes. It can change in mid-call.",
		} {
			items[i].about, items[i].stays = about, true
		}
		return m.section("Until you quit", items...)
	}})
}

// chooseDevice lists the sound devices, which can take a while, and offers them.
func (m *model) chooseDevice(input bool) tea.Cmd {
	back := m.menu
	var devices []audio.DeviceInfo
	var lack error
	return beside(func() error {
		devices, lack = m.devices()
		return nil
	}, func() {
		if m.page == menuPage && m.menu == back {
			m.openDevices(input, devices, lack)
		}
	})
}

func (m *model) openDevices(input bool, devices []audio.DeviceInfo, lack error) {
	verb, current, names := "output", m.output, []string{"none"}
	if input {
		verb, current, names = "input", m.input, []string{"tone", "none"}
	}
	var found []string
	for _, d := range devices {
		if input && d.Input || !input && d.Output {
			found = append(found, d.Name)
		}
	}
	if found != nil {
		names = append(append([]string{"default"}, found...), names...)
	}
	back := m.menu
	m.openMenu(&menu{title: "Settings", back: back, items: func() (items []item) {
		for _, name := range names {
			items = append(items, item{label: draw.Inert(name), note: scenario.Flag(name == current, "in use"), do: func() tea.Cmd {
				m.openMenu(back)
				return m.setDevice(input, name)
			}})
		}
		items = append(items, m.typing("A WAV file", verb+" "))
		for i := range items {
			if lack != nil {
				items[i].about = draw.Inert("No sound device: " + lack.Error())
			}
		}
		return m.section("Choose the "+verb, items...)
	}})
}

func (m *model) setDevice(input bool, name string) tea.Cmd {
	set, current := m.phone.SetOutput, &m.output
	if input {
		set, current = m.phone.SetInput, &m.input
	} else if isWAV(name) && !m.done(mustBeNew(name)) {
		return nil
	}
	return beside(func() error { return set(name) }, func() { *current = draw.Inert(name) })
}
