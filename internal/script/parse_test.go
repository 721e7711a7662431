package script

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mcptt/mcptt/config"
)

func TestSplit(t *testing.T) {
	for line, want := range map[string][]string{
		"  a \t b\u00a0c ":           {"a", "b", "c"},
		`to="MEPP 2: in-progress" x`: {"to=MEPP 2: in-progress", "x"},
		`text~'a "b"'`:               {`text~a "b"`},
		`to=“a b”`:                   {"to=a b"},
		`"a # b" # c`:                {"a # b"},
		`a#b`:                        {"a#b"},
		`Bob's call`:                 {"Bob's", "call"},
		`"a\"b\\" ""`:                {`a"b\`, ""},
		`"C:\new\my speech.wav"`:     {`C:\new\my speech.wav`},
		`# it's "all comment`:        nil,
	} {
		if got, _, err := split(line); err != nil || !slices.Equal(got, want) {
			t.Errorf("split(%q) = %q, %v; want %q", line, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for line, want := range map[string]string{
		"alice: anwser":                         `unknown verb "anwser"; did you mean "answer"?`,
		"alice: xyzzy":                          "use one of: call, group, answer",
		"alice call bob":                        `did you mean "alice:", with a colon?`,
		"alice:":                                "a verb is missing",
		"alcie: answer":                         `unknown user "alcie"; did you mean "alice"?`,
		"answer":                                "names no user",
		"alice: answer now":                     "write: answer",
		"alice: call":                           "write: call TARGET…",
		"alice: call bob --emergancy":           `did you mean "--emergency"?`,
		"alice: call bob --auto --manual":       "exclude each other",
		"alice: call bob --implicit --no-floor": "keep one",
		"alice: group a b":                      "write: group [GROUP]",
		"alice: group bob":                      "bob is a user",
		"alice: group ../g":                     "cannot be a name",
		"alice: group g --emergency --imminent-peril": "keep one",
		"alice: peril on g":                           "write: group GROUP --imminent-peril",
		"alice: alert on of bob":                      "go with: alert off",
		"alice: location NaN 0":                       "from -90 to 90",
		"lab-group g member=bob":                      `did you mean "members="?`,
		"lab-group g members=carol":                   `unknown user "carol"`,
		"lab-group g priority=bob:100":                "from 0 to 99",
		"alice: emergency yes":                        "use one of: on, off",
		"alice: alert":                                "write: alert on|off",
		"alice: preestablish of":                      `did you mean "off"?`,
		"alice: talk 2":                               "write it with a unit",
		"alice: talk missing.wav":                     "missing.wav",
		"wait -1s":                                    "out of range",
		"wait 25h":                                    "out of range",
		"alice: expect":                               "write: expect",
		"alice: expect incoming":                      `did you mean "call.incoming"?`,
		"alice: expect call.ended reson=busy":         `unknown field of call.ended "reson"; did you mean "reason"?`,
		"alice: expect call.ended status=busy":        "status is a number",
		"alice: expect call.incoming floor=yes":       "use one of: true, false",
		"alice: expect state to=MEPP 2":               "quote a value that has spaces",
		"alice: expect ready within":                  `put "within DURATION" last`,
		`alice: expect state to="MEPP 2`:              "a quote is not closed",
		"try alice: expect ready":                     "remove it before expect",
		"alice: set user.answer_mod auto":             "did you mean answer_mode",
		"alice: set user.answer_mode sometimes":       "sometimes",
		"alice: transport tls":                        "use one of: udp, tcp",
		"alice: without private-cal":                  `did you mean "private-call"?`,
		"alice: may-call carol":                       `unknown user "carol"`,
		"alice: kms ../x":                             "cannot be a name",
		"alice: fault gremlins":                       "unknown fault",
		"timer talk-limit 0s":                         "longer than 0s",
		"needs opus":                                  "unknown codec",
		"lab carol":                                   "has a lab already",
		"say " + strings.Repeat("a", maxLineSize):     "limit of 4096 bytes",
		"alice: \x1b[2J":                              `"\x1b[2J"`,
	} {
		_, err := Parse("test.mcptt", "lab alice bob\n\n"+line+"\n", nil)
		wantError(t, err, "test.mcptt: line 3: ", want)
	}
}

func TestParseRefusesScripts(t *testing.T) {
	for source, want := range map[string]string{
		"# nothing\n":                              "has no commands",
		"alice: answer":                            "the script has no users",
		"lab alice Alice":                          "alice is named twice",
		"lab ../alice":                             "cannot be a name",
		"lab" + strings.Repeat(" a", maxUsers+1):   "limit of 100 users",
		"lab alice\nwait 1s\nalice: transport tcp": "line 3: transport is a set-up line",
		"timer talk-limit 1s":                      "needs the lab",
	} {
		_, err := Parse("test", source, nil)
		wantError(t, err, want)
	}
}

func TestLinesFindTheirUser(t *testing.T) {
	for _, test := range []struct {
		source string
		own    []bool // for each user, whether it is the user of -c
	}{
		{"answer\nalice: answer\nsip:alice@example.org: answer\nALICE:Answer", []bool{true}},
		{"wait 1s", []bool{true}},
		{"lab alice bob\nanswer\nsip:bob@mcptt.example.org: answer", []bool{false, false}},
		{"lab bob\nbob: answer", []bool{false}},
		{"lab bob\nanswer", []bool{false, true}},
	} {
		var own []bool
		for _, u := range mustParse(t, "test", test.source, ownConfig(t)).users {
			own = append(own, u.own != nil)
		}
		if !slices.Equal(own, test.own) {
			t.Errorf("%q: got %v, want %v", test.source, own, test.own)
		}
	}
	_, err := Parse("test", "bob: answer", ownConfig(t))
	wantError(t, err, `unknown user "bob"`)
	_, err = Parse("test", "lab bob\ndeny private-call", ownConfig(t))
	wantError(t, err, "alice is not in the lab line")
}

func TestSetUpLines(t *testing.T) {
	s := mustParse(t, filepath.Join("dir", "test"), `# What it shows.
lab alice bob
say Captions may stand among them.
alice: set audio.output heard.wav
alice: without allow-private-call force-auto-answer
alice: may-call bob
alice: kms Other
timer talk-limit 2s
alice:   try call bob   # not echoed
`, nil)
	alice := s.users[0]
	if want := []setting{{"audio.output", filepath.Join("dir", "heard.wav")}}; !slices.Equal(alice.settings, want) {
		t.Errorf("settings %v, want %v", alice.settings, want)
	}
	if a := alice.account; !slices.Equal(a.Deny, []config.Right{config.PrivateCall, config.ForceAutoAnswer}) ||
		!slices.Equal(a.MayCall, []string{"bob"}) || a.KMS != "other" {
		t.Errorf("account %+v", a)
	}
	if last := s.steps[1]; s.Summary != "What it shows." || s.lab.TalkLimit.Seconds() != 2 ||
		last.text != "try call bob" || last.line != 9 || !last.try {
		t.Errorf("summary %q, talk limit %v, step %+v", s.Summary, s.lab.TalkLimit, last)
	}
}

func TestLoadTakesFilesAsPeopleSaveThem(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "my speech.WAV", toneWAV())
	source := "\uFEFFLAB Alice\r\nAlice: TALK \"my speech.WAV\"\r\nalice: Expect Ready Registered=TRUE WITHIN 1S"
	var wide []byte
	for _, unit := range utf16.Encode([]rune(source)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, data := range [][]byte{[]byte(source), wide} {
		s, err := Load(writeFile(t, dir, "script.txt", data), nil, nil)
		if err != nil || len(s.steps) != 2 || s.steps[1].line != 3 {
			t.Errorf("got %+v, %v", s, err)
		}
	}
}

func TestLoadRefuses(t *testing.T) {
	_, err := Load("-", strings.NewReader(strings.Repeat("\n", maxSize+1)), nil)
	wantError(t, err, "standard input", "larger than the limit")
	_, err = Load(filepath.Join(t.TempDir(), "absent"), nil, nil)
	wantError(t, err, "cannot read", "absent")
	_, err = Load("-", strings.NewReader("lab alice\nbogus"), nil)
	if line, ok := errors.AsType[*LineError](err); !ok || line.Script != "stdin" || line.Line != 2 {
		t.Errorf("got %v, want an error in line 2 of stdin", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(Tour().Source)
	f.Add("lab a\ntry a:call b,c --auto\na: expect no state to~'x\\'' within 1s\n:\ntry")
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(strings.ToLower(source), "talk") {
			source = strings.ReplaceAll(source, "/", "") // it opens the file that it names
		}
		if _, err := Parse("fuzz", source, nil); err != nil && strings.ContainsAny(err.Error(), "\x1b\r") {
			t.Errorf("the error %q has control characters", err)
		}
	})
}
