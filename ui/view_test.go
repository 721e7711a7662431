package ui

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/charmbracelet/x/ansi"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
)

// everyScene plays each scene among these users, on a rig that has been prepared.
func everyScene(t *testing.T, users [3]string, prepare func(*rig), check func(*rig, scene)) {
	for _, s := range slices.Concat(scenes, serviceScenes) {
		t.Run(s.name, func(t *testing.T) {
			r := newRig(t, users[:]...)
			prepare(r)
			s.play(r, users[0], users[1], users[2])
			check(r, s)
		})
	}
}

var (
	plainUsers = [3]string{"bob", "carol", "dave"}
	oddUsers   = [3]string{
		"sip:" + strings.Repeat("duty-officer.", 20) + "@fire.example.org",
		"東京消防庁・第三方面本部・救助機動部隊・隊長・山田太郎",
		"Δημήτρης-Пожарный-🚒-مركز",
	}
)

var screens = flag.String("screens", "", "write each scene, with its colours, to this `folder`")

// keep writes the screen to the folder of -screens, for ./internal/picture.
func (r *rig) keep(name string) {
	if *screens != "" {
		name = fmt.Sprintf("%s-%d.ansi", strings.ReplaceAll(name, " ", "-"), r.width)
		if err := os.WriteFile(filepath.Join(*screens, name), []byte(r.View()), 0o600); err != nil {
			r.t.Error(err)
		}
	}
}

func TestScenes(t *testing.T) {
	for _, size := range [][2]int{{80, 24}, {160, 50}} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			everyScene(t, plainUsers, func(r *rig) { r.resize(size[0], size[1]) }, func(r *rig, s scene) {
				r.shows(s.shows...)
				r.keep(s.name)
			})
		})
	}
}

func TestNothingOverflows(t *testing.T) {
	framed := regexp.MustCompile(`^(╭.*╮|│.*│|╰.*╯|[^╭│╰].*)$`)
	everyScene(t, oddUsers, func(*rig) {}, func(r *rig, s scene) {
		for _, size := range [][2]int{{80, 24}, {160, 50}, {minWidth, minHeight}, {81, 21}, {59, 24}, {80, 3}, {2, 2}, {1, 1}} {
			r.resize(size[0], size[1])
			screen := r.screen()
			for line := range strings.SplitSeq(screen, "\n") {
				if !framed.MatchString(line) || strings.Count(screen, "╭") != strings.Count(screen, "╯") {
					r.t.Fatalf("a frame is broken at %v:\n%s", size, screen)
				}
			}
			r.keep(fmt.Sprint("odd ", s.name, " ", r.height))
		}
	})
}

func TestForeignTextIsInert(t *testing.T) {
	users := [3]string{"\x1b]0;title\a\x1b[2J", "\x1b[8mhidden\r\nline", "\u009b31m\u202egnp\xff"}
	ours := regexp.MustCompile(`\x1b\[[0-7;]*m|\n`)
	everyScene(t, users, func(r *rig) {
		r.done(errors.New(users[0]))
		r.send(caption(users[1]), caption(""))
	}, func(r *rig, _ scene) {
		r.screen()
		if rest := ours.ReplaceAllString(r.View(), ""); strings.ContainsFunc(rest, func(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Bidi_Control) }) {
			r.t.Errorf("control characters in %q", rest)
		}
	})
	r := newRig(t)
	r.ring(private, users[1])
	r.shows("from \ufffd[8mhidden")
}

func TestASCIILocale(t *testing.T) {
	useASCII := func(r *rig) { r.theme = newTheme(environment(map[string]string{"LC_ALL": "C", "LANG": "en_GB.UTF-8"})) }
	everyScene(t, oddUsers, useASCII, func(r *rig, _ scene) {
		if screen := r.screen(); strings.ContainsFunc(screen, func(c rune) bool { return c > unicode.MaxASCII }) {
			r.t.Errorf("not ASCII:\n%s", screen)
		}
	})
	// Each of the screen's own symbols has a likeness, so none becomes a question mark.
	everyScene(t, plainUsers, func(*rig) {}, func(r *rig, _ scene) {
		marks := strings.Count(r.screen(), "?")
		if useASCII(r); strings.Count(r.screen(), "?") != marks {
			r.t.Errorf("a symbol is lost:\n%s", r.screen())
		}
	})
	for locale, ascii := range map[string]bool{"": false, "C.UTF-8": false, "de_DE.utf8": false, "POSIX": true, "de_DE.ISO-8859-1": true} {
		if got := newTheme(environment(map[string]string{"LANG": locale})).ascii; got != ascii {
			t.Errorf("LANG=%s: ASCII is %v", locale, got)
		}
	}
}

// Black, white, yellow and backgrounds are what fails on some terminal's theme.
func TestColours(t *testing.T) {
	for noColor, allowed := range map[string]string{"": "0|1|2|7|31|32|36", "1": "0|1|2|7"} {
		styles := regexp.MustCompile(`\x1b\[((` + allowed + `);?)+m`)
		everyScene(t, plainUsers, func(r *rig) {
			r.theme = newTheme(environment(map[string]string{"NO_COLOR": noColor}))
			r.prompt = newPrompt(r.theme)
		}, func(r *rig, _ scene) {
			if view := r.View(); styles.ReplaceAllString(view, "") != ansi.Strip(view) {
				r.t.Errorf("NO_COLOR=%s: a style other than %s in %q", noColor, allowed, view)
			}
		})
	}
}

func TestTooSmall(t *testing.T) {
	r := newRig(t)
	r.ring(alerting, "bob")
	r.resize(50, 10)
	r.shows("too small: 50×10", "60×20", "!! EMERGENCY", "-Contacts")
	r.resize(0, 0)
	r.shows("Contacts", "INCOMING CALL")
}

func TestIdleScreenStandsStill(t *testing.T) {
	r := inCall(t)
	r.finish(client.HungUp, "you hung up")
	before := r.View()
	if r.pass(time.Hour); r.View() != before || len(r.timers) > 0 {
		t.Errorf("%d timers run, and the screen is\n%s", len(r.timers), r.screen())
	}
}

func TestFetchedContactsJoinTheOthers(t *testing.T) {
	r := newRig(t, "bob", "carol")
	r.keys(":contact remove bob\r:contact add dave\r")
	r.contacts = []string{"bob", "carol", "erin", "dave"}
	r.send(client.Ready{Registered: true})
	if want := []string{"carol", "dave", "erin"}; !slices.Equal(r.directory.names, want) {
		t.Errorf("the contacts are %q, want %q", r.directory.names, want)
	}
	r.shows("> [ ] dave")
}

func TestManyContactsScroll(t *testing.T) {
	var names []string
	for i := range 40 {
		names = append(names, fmt.Sprintf("unit-%02d", i))
	}
	r := newRig(t, names...)
	r.keys(strings.Repeat("↓", 50))
	r.shows("> [ ] unit-39", "↕40", "-unit-00")
}

func TestLogIsBoundedAndInOrder(t *testing.T) {
	r := newRig(t)
	for i := range 2 * logLength {
		r.model.note(r.clock.Add(time.Duration(i^1)*time.Second), fmt.Sprintf("<%d>", i^1))
	}
	if !regexp.MustCompile(`(?s)<997>.*<998>.*<999>`).MatchString(r.screen()) || len(r.log.entries) != logLength {
		t.Errorf("%d entries:\n%s", len(r.log.entries), r.screen())
	}
	r.keys("l↑")
	r.shows("<998>", "999 of 1000")
}

func TestRepeatsTakeOneLine(t *testing.T) {
	r := inCall(t)
	for range 10 {
		r.packet(false, wire.Floor, "\x85\xcc\x00\x02\x00\x00\x00\x01MCPT", trace.Burst{})
	}
	r.shows("Floor Idle  ×10", "INVITE")
}

func TestNoticeMakesRoomForACall(t *testing.T) {
	r := newRig(t)
	r.send(client.Notice{Stamp: r.stamp(), Text: "No microphone: " + strings.Repeat("and so on ", 10) + "the remedy"})
	r.shows("the remedy")
	r.pass(time.Second)
	r.dial(private, "bob")
	r.shows("No microphone", "n read all", "-remedy")
	r.keys("n")
	r.shows("remedy")
}
