package ui

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/charmbracelet/x/ansi"

	"github.com/mcptt/mcptt/client"
)

// scene is a situation among three other users, and what the screen must say of
// it when they are bob, carol and dave.
type scene struct {
	name  string
	play  func(r *rig, a, b, c string)
	shows []string
}

var scenes = []scene{
	{"idle", func(*rig, string, string, string) {},
		[]string{"alice@mcptt.example.org", "registered · UDP", "answer: manual", "> [ ] bob", "enter calls bob", "c call", "-EMERGENCY"}},
	{"ringing", func(r *rig, a, _, _ string) { r.ring(private, a) },
		[]string{"INCOMING CALL", "from bob", "a answer", "r reject", "-c call"}},
	{"talking", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.send(client.FloorGranted{Stamp: r.stamp(), Call: 1, Duration: 30, AccessMS: 41})
		r.pass(7 * time.Second)
	}, []string{"Private call", "00:07", "end-to-end encrypted · PCK 1a3f09c2 · signed by bob", "YOU HAVE THE FLOOR", "23 s left",
		"mic ▮▮▮▮▮▮▮", "access 41 ms · loss 2.0 % · jitter 3 ms", "──▶ INVITE  private"}},
	{"denied", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.send(client.FloorTaken{Call: 1, By: a}, client.FloorDenied{Call: 1, Cause: 1, Text: "another has permission"})
	}, []string{"bob is talking", "FLOOR DENIED: another has permission (cause 1)", "space talk"}},
	{"in clear", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.send(client.CallEstablished{Stamp: r.stamp(), CallInfo: client.CallInfo{Call: 1, Type: client.Private}, Peer: a}, client.TalkStarted{Call: 1})
	}, []string{"NOT ENCRYPTED", "MICROPHONE OPEN", "space mute", "-end-to-end"}},
	{"calling several", func(r *rig, a, b, c string) { r.dial(firstToAnswer, a, b, c) },
		[]string{"First to answer", "bob, carol, dave", "183 Session Progress", "h cancel"}},
	{"one of several answers", func(r *rig, a, b, c string) {
		r.dial(firstToAnswer, a, b, c)
		r.connect(firstToAnswer, b)
	}, []string{"carol answered first (0.8 s) · also invited: bob, dave", "signed by carol"}},
	{"winner", func(r *rig, a, _, _ string) {
		r.ring(firstToAnswer, a)
		r.keys("a")
		r.connect(firstToAnswer, a)
	}, []string{"You answered first: connected with bob", "-INCOMING"}},
	{"loser", func(r *rig, a, _, _ string) {
		info := firstToAnswer
		info.Emergency = true
		r.ring(info, a)
		r.state("MEPP", a, "MEPP 1: no-emergency", "MEPP 2: in-progress", "the peer has an emergency")
		r.keys("a")
		r.state("MEPP", a, "MEPP 2: in-progress", "MEPP 1: no-emergency", "saved state restored")
		r.finish(client.NotSelected, "another user answered first")
	}, []string{"NOT SELECTED", "another user answered first", "MEPP 2 → 1 no-emergency", "saved state restored", "-!! EMERGENCY"}},
	{"loser by CANCEL", func(r *rig, a, _, _ string) {
		r.ring(firstToAnswer, a)
		r.finish(client.Cancelled, "the call was withdrawn")
	}, []string{"NOT SELECTED", "or the caller gave up", "-a answer"}},
	{"emergency", func(r *rig, a, _, _ string) {
		r.dial(alerting, a)
		r.state("MES", "", "clear", "set", "emergency call requested")
		r.state("MEPC", a, "MEPC 2: emergency-pc-requested", "MEPC 3: emergency-pc-granted", "emergency call granted")
		r.state("MEPP", a, "MEPP 4: confirm-pending", "MEPP 2: in-progress", "emergency call granted")
		r.state("MPEA", a, "MPEA 2: emergency-alert-confirm-pending", "MPEA 3: emergency-alert-initiated", "alert confirmed")
		r.connect(alerting, a)
	}, []string{"!! EMERGENCY PRIVATE CALL WITH ALERT · bob !!", "MEPC 2 → 3 granted", "MEPP 4 → 2 in-progress", "MPEA 2 → 3 initiated",
		"alert confirmed", "6.2.8.3.4", "jitter", "e cancel emergency"}},
	{"emergency waits behind a call", func(r *rig, a, b, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		second := alerting
		second.Call = 2
		r.ring(second, b)
	}, []string{"!! EMERGENCY PRIVATE CALL WITH ALERT · carol", "EMERGENCY, CALL WAITING", "bob answered", "a answer"}},
	{"alert rings", func(r *rig, a, _, _ string) { r.ring(alerting, a) }, []string{"!! EMERGENCY", "Alert from 51.50000, -0.12000"}},
	{"question", func(r *rig, _, _, _ string) {
		r.keys("x↓xe")
		r.pass(questionDelay)
	}, []string{"Make an EMERGENCY call to bob, carol?", "y yes"}},
	{"refused", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.send(client.CallEnded{Stamp: r.stamp(), Call: 1, Outcome: client.Outcome{Reason: client.Refused, Status: 403, Warning: 107, Text: "you may not call " + a}})
	}, []string{"REFUSED", "you may not call bob (SIP 403, warning 107)"}},
	{"trouble", func(r *rig, a, b, _ string) {
		r.send(client.Notice{Stamp: r.stamp(), Text: "no sound device for " + a}, client.Registration{Stamp: r.stamp(), Text: "no word from " + b})
	}, []string{"NOT REGISTERED", "no sound device for bob", "registration lost: no word from carol"}},
	{"help", func(r *rig, _, _, _ string) { r.keys("?") }, []string{"Help", "hang up, de-register and quit", "call TARGET…", "esc close"}},
	{"log", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.keys("l")
	}, []string{"INVITE", "signed by bob", "-Contacts"}},
	{"prompt", func(r *rig, _, _, _ string) { r.keys(":call \t") }, []string{" : call", "bob carol dave"}},
}

// everyScene plays each scene among these users, on a rig that has been prepared.
func everyScene(t *testing.T, users [3]string, prepare func(*rig), check func(*rig, scene)) {
	for _, s := range scenes {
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

// With -v this prints every screen.
func TestScenes(t *testing.T) {
	for _, size := range [][2]int{{80, 24}, {160, 50}} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			everyScene(t, plainUsers, func(r *rig) { r.resize(size[0], size[1]) }, func(r *rig, s scene) {
				r.shows(s.shows...)
				r.t.Log("\n" + r.screen())
			})
		})
	}
}

func TestNothingOverflows(t *testing.T) {
	framed := regexp.MustCompile(`^(╭.*╮|│.*│|╰.*╯|[^╭│╰].*)$`)
	everyScene(t, oddUsers, func(*rig) {}, func(r *rig, _ scene) {
		for _, size := range [][2]int{{80, 24}, {160, 50}, {minWidth, minHeight}, {81, 21}, {59, 24}, {80, 3}, {2, 2}, {1, 1}} {
			r.resize(size[0], size[1])
			screen := r.screen()
			for line := range strings.SplitSeq(screen, "\n") {
				if !framed.MatchString(line) || strings.Count(screen, "╭") != strings.Count(screen, "╯") {
					r.t.Fatalf("a frame is broken at %v:\n%s", size, screen)
				}
			}
			if size[0] == 80 && size[1] == 24 {
				r.t.Log("\n" + screen)
			}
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
		r.send(entry{r.clock.Add(time.Duration(i^1) * time.Second), received, fmt.Sprintf("<%d>", i^1)})
	}
	if !regexp.MustCompile(`(?s)<997>.*<998>.*<999>`).MatchString(r.screen()) || len(r.log.entries) != logLength {
		t.Errorf("%d entries:\n%s", len(r.log.entries), r.screen())
	}
	r.keys("l↑")
	r.shows("<998>", "-<999>")
}

func TestRepeatsTakeOneLine(t *testing.T) {
	r := inCall(t)
	for range 10 {
		r.send(entry{r.clock, received, "Floor Idle"})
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
