package script

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/client"
)

// judge runs lines for alice on a console without a client.
func judge(t *testing.T, c *Console, lines string) error {
	t.Helper()
	c.marks, c.report = marks{}, func(Record) {}
	s := mustParse(t, "test", lines, c.config)
	r := &run{script: s, consoles: map[*user]*Console{nil: c, s.users[0]: c}}
	return r.perform(t.Context(), s.steps, "")
}

// The floor is idle at the start, granted after 2 s and taken after 3 s.
func TestTiming(t *testing.T) {
	for lines, want := range map[string]string{
		"expect floor.granted since t after 2s within 2s":                                                 "",
		"expect floor.granted WITHIN 9s Since T":                                                          "",
		"expect floor.granted since t after 2001ms":                                                       "from 2.001s to 7.001s after t, but it came 2s after t",
		"expect floor.granted since t within 1999ms":                                                      "within 1.999s of t, but",
		"wait 1m\nexpect floor.granted since t within 2s":                                                 "",
		"wait 1m\nexpect floor.granted since t within 1s":                                                 "but it came 2s after t",
		"expect floor.granted as g\nexpect floor.taken since g within 1s":                                 "",
		"expect floor.granted as g\nexpect floor.taken since g after 2s":                                  "it came 1s after g",
		"wait 1s\nmark t\nexpect floor.idle since t within 1ms":                                           "floor.idle (1s before t)",
		"wait 1s\nmark t\nexpect no floor.idle since t":                                                   "",
		"expect no floor.granted since t within 1s":                                                       "",
		"expect no floor.granted since t within 3s":                                                       "expected no floor.granted, but got",
		"wait 1m\nexpect no floor.granted since t within 1s":                                              "",
		"wait 1m\nexpect no floor.granted since t":                                                        "(2s after t)",
		"expect floor.granted access_ms<41 access_ms>=40 access_ms<=40 call!=7":                           "",
		"expect floor.granted access_ms<40":                                                               "access_ms<40",
		"expect floor.granted access_ms>40":                                                               "access_ms=40",
		"expect floor.taken by!=bob":                                                                      "by!=bob",
		"expect floor.taken by!~car":                                                                      "",
		"repeat 2\nrepeat 3\nexpect floor.idle\nend\nend":                                                 "line 4: round 1 of 2: round 2 of 3: ",
		"repeat 2\nrepeat 5\nwait 200ms\nend\nend\nmark u\nexpect floor.taken since u after 1s within 1s": "",
	} {
		synctest.Test(t, func(t *testing.T) {
			stamp := func(d time.Duration) client.Stamp { return client.Stamp{Time: time.Now().Add(d)} }
			c := listener(t, client.FloorIdle{Stamp: stamp(0)})
			for _, e := range []client.Event{
				client.FloorGranted{Stamp: stamp(2 * time.Second), AccessMS: 40}, client.FloorTaken{Stamp: stamp(3 * time.Second), By: "bob"},
			} {
				defer time.AfterFunc(time.Until(e.When())-time.Nanosecond, func() { c.journal.add(e) }).Stop()
			}
			if err := judge(t, c, "mark t\n"+lines); want != "" {
				wantError(t, err, want)
			} else if err != nil {
				t.Errorf("%q: %v", lines, err)
			}
		})
	}
}

func TestMistakesInTimingAndRepeats(t *testing.T) {
	for lines, want := range map[string]string{
		"expect ready after 1s":                           `add "since NAME"`,
		"expect ready since start":                        "no line above names",
		"mark start\nexpect ready since stat":             `did you mean "start"`,
		"mark a\nexpect ready since a after 2s within 1s": "nothing can come",
		"expect ready within 1s within 2s":                "twice",
		"expect no ready as x":                            "takes only",
		"expect ready codec<3":                            "codec is not a number",
		"expect call.ended status>many":                   "compares numbers",
		"expect sent":                                     "name a method or a status",
		"expect sent INVTE":                               `did you mean "INVITE"`,
		"expect sent INVITE Answer-Mode=Auto":             "header.NAME",
		"expect sent INVITE xml.a//b=1":                   "is not a field",
		"repeat 2\nrepeat 2\nwait 0s\nend":                "line 1: this repeat has no end",
		"end":                                             "no repeat to end",
		"repeat 0":                                        "from 1 to",
		"repeat 2\nend":                                   "nothing to repeat",
		"repeat 2\nset audio.input tone":                  "set-up line",
		"record notes.txt":                                "not a WAV file",
		"user absent.toml":                                "cannot read",
	} {
		_, err := Parse("test", lines, ownConfig(t))
		wantError(t, err, want)
	}
}
