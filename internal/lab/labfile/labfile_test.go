package labfile

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

const everyKey = `version = 1
timers = { talk_limit = "1s", hang_time = "2s", registration_life = "3s", token_life = "4s" }
[users.bob]
[users.ann]
without = ["allow-private-call"]
may_call = ["bob"]
emergency_recipient = "bob"
kms = "north"
devices = 2
[groups.chat]
chat = true
clear = true
[groups.ops]
members = ["ann", "bob"]
manual = true
unaffiliated = ["ann"]
receive_only = ["bob"]
required = ["bob", "ann"]
proceed = true
priority = { ann = 9 }
without = ["imminent-peril-call"]
max_participants = 3
tng1 = "5s"
tng2 = "6s"
hang_time = "7s"
[aliases.chief]
take_over = true
[aliases.crew]
shared = true
`

func TestEveryKeyHoweverItIsSaved(t *testing.T) {
	want := lab.Options{
		TalkLimit: time.Second, HangTime: 2 * time.Second, RegistrationLife: 3 * time.Second, TokenLife: 4 * time.Second,
		Users: []lab.User{
			{Name: "ann", Deny: []config.Right{config.PrivateCall}, MayCall: []string{"bob"}, EmergencyRecipient: "bob", KMS: "north", Devices: 2},
			{Name: "bob"},
		},
		Groups: []lab.Group{{Name: "chat", Chat: true, Clear: true}, {
			Name: "ops", Members: []string{"ann", "bob"}, Manual: true, Unaffiliated: []string{"ann"}, ReceiveOnly: []string{"bob"},
			Required: []string{"bob", "ann"}, ProceedWithoutRequired: true, Priorities: []lab.Priority{{User: "ann", Level: 9}},
			Deny: []config.GroupRight{config.GroupImminentPeril}, MaxParticipants: 3,
			RequiredTimeout: 5 * time.Second, EmergencyTimeout: 6 * time.Second, HangTime: 7 * time.Second,
		}},
		Aliases: []lab.Alias{{Name: "chief", TakeOver: true}, {Name: "crew", Shared: true}},
	}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(everyKey)
	for how, document := range map[string]string{
		"plain":    everyKey,
		"Windows":  "\uFEFF" + strings.ReplaceAll(everyKey, "\n", "\r\n"),
		"UTF-16":   wide,
		"capitals": strings.ReplaceAll(strings.ToUpper(everyKey), "TRUE", `"True"`),
		"spaces":   strings.ReplaceAll(everyKey, `"`, ` " `),
	} {
		path := filepath.Join(t.TempDir(), "lab.toml")
		if err := os.WriteFile(path, []byte(document), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Load(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", how, got, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	const start = "version = 1\n[users.alice]\n"
	var crowd strings.Builder
	for i := range maxUsers {
		fmt.Fprintf(&crowd, "[users.u%d]\n", i)
	}
	for document, want := range map[string]string{
		"[users.alice]":                             "f: this is not a lab file",
		"version = 2\nnovelty = true":               "upgrade mcptt",
		"version = 1":                               "no users",
		"version = 1\nusers = ['alice']":            "f:2: the value is of the wrong kind",
		"version = 1\n[user.alice]":                 `f:2: unknown key "user"; did you mean "users"?`,
		start + "may-call = ['alice']":              `f:3: unknown key "may-call"; did you mean "may_call"?`,
		start + "may_call = 'alice'":                "f:3: the value is of the wrong kind",
		start + "may_call = []":                     "the list is empty",
		start + "without = ['privat-call']":         `f:3: unknown right "privat-call"; did you mean "private-call"?`,
		start + "kms = “north”":                     "f:3: not valid TOML",
		start + "devices = 'two'":                   `f:3: "two" is not a whole number`,
		start + "[users.alice]":                     "already",
		start + "[timers]\ntalk_limit = 30":         `f:4: "30" is not a duration`,
		start + "[groups.g]\nchat = 'yes'":          `f:4: unknown value "yes"`,
		start + "[groups.g]\nmembers = ['alise']":   `members under [groups.g]: unknown user "alise"; did you mean "alice"?`,
		start + "[groups.g]\nmembers = [['alice']]": "f:4: ",
		start + "[groups.g]\nchat = [true]":         "f:4: ",
		start + crowd.String():                      "over the limit",
	} {
		if _, err := parse("f", document); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %q", document, err, want)
		}
	}
}

func TestDefaultsYieldToUsers(t *testing.T) {
	opts := lab.Options{Users: []lab.User{{Name: "medic"}, {Name: "fire-1"}}}
	if AddDefaults(&opts); len(opts.Groups) != 1 || opts.Groups[0].Name != "ops-chat" || len(opts.Aliases) != len(lab.DefaultAliases())-1 {
		t.Errorf("got %+v", opts)
	}
}

func TestManual(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/lab-file.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range []reflect.Type{reflect.TypeFor[timers](), reflect.TypeFor[user](), reflect.TypeFor[group](), reflect.TypeFor[alias]()} {
		for _, field := range reflect.VisibleFields(table) {
			if key := field.Tag.Get("toml"); !strings.Contains(string(manual), "| `"+key+"` |") {
				t.Errorf("docs/lab-file.md has no row for %s", key)
			}
		}
	}
	opts, err := parse("example", strings.TrimPrefix(strings.Split(string(manual), "```")[1], "toml"))
	if err != nil {
		t.Fatal(err)
	}
	opts.Dir = t.TempDir()
	l, err := lab.Start(opts)
	if err != nil {
		t.Fatal(err)
	}
	l.Close()
}

func FuzzParse(f *testing.F) {
	f.Add(everyKey)
	f.Fuzz(func(t *testing.T, document string) {
		if _, err := parse("f", document); err != nil && strings.ContainsAny(err.Error(), "\x1b\r\n") {
			t.Errorf("the error %q has control characters", err)
		}
	})
}
