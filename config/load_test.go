package config_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/xcap"
)

const bare = `[user]
mcptt_id = "sip:alice@mcptt.example.org"
answer_mode = "auto"                 # or "manual"

[sip]
proxy = "udp://127.0.0.1:5060"
listen = "127.0.0.1:5070"
participating_psi = "sip:participating@mcptt.example.org"
register = false

[security]
end_to_end = "off"
key_files = []
clock_skew = "5m"

[audio]
input = "tone"
output = "none"
`

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, content string) *config.Config {
	t.Helper()
	c, err := config.Load(write(t, "a.toml", content))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v\nwant one with %s", err, want)
	}
}

func TestLoad(t *testing.T) {
	c := load(t, bare)
	const alice, psi = "sip:alice@mcptt.example.org", "sip:participating@mcptt.example.org"
	documents := config.DocumentPaths{
		ProfilePath: string(xcap.UserProfile), ServicePath: string(xcap.ServiceConfig), GroupPath: string(xcap.Group), Subscribe: true, CMSPSI: psi,
	}
	login := config.Default().Login
	login.Method, login.Username = config.LoginToken, "alice"
	equal(t, c, &config.Config{
		User: config.User{
			MCPTTID: alice, PublicID: alice, ClientID: c.User.ClientID,
			AnswerMode: config.AnswerAuto, AllowManual: true, RingTimeout: 30 * time.Second,
		},
		SIP: config.SIP{
			Proxy: config.Proxy{Transport: "udp", Host: "127.0.0.1", Port: 5060}, Listen: "127.0.0.1:5070",
			ParticipatingPSI: psi, PreestablishedPSI: psi, GroupPSI: psi, ConferenceEvents: true, Username: "alice",
			RegisterExpires: 10 * time.Minute, SessionExpires: 30 * time.Minute, Timeout: 5 * time.Second,
			KeepAlive: 25 * time.Second, Authorise: config.AuthoriseByPublish,
		},
		Security: config.Security{
			EndToEnd: config.Off, ClockSkew: 5 * time.Minute, ProtectFloor: true, ServerID: psi, GroupServerID: psi, ProtectXML: config.XMLOff,
		},
		Documents: documents, Login: login, HTTP: config.HTTP{Timeout: 10 * time.Second}, Server: config.Server{Preset: config.PresetStrict},
		Audio:    config.Audio{Input: "tone", Output: "none", Codecs: []string{"AMR-WB", "PCMU", "PCMA"}},
		Location: config.Location{Report: true},
		Services: config.Services{RemoteGroupSelection: true},
		Floor:    config.Floor{Queueing: true, Priority: 5},
	})
}

func TestLoadAsPeopleSaveIt(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(bare)
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"byte order mark": "\uFEFF" + bare,
		"UTF-16":          utf16,
		"CRLF":            strings.ReplaceAll(bare, "\n", "\r\n"),
		"version":         "version = 1\n" + bare,
		"letter case": strings.NewReplacer(`"auto"`, `"Auto"`, `"off"`, `"OFF"`, "tone", "Tone", "udp", "UDP",
			"[sip]", "[SIP]", "sip:", "SIP:", "example", "Example", "5m", "5M").Replace(bare),
		"short forms":  strings.NewReplacer("udp://127.0.0.1:5060", "127.0.0.1", "sip:", "", "false", `"false"`).Replace(bare),
		"inline table": "audio = {input = ' tone ', output = 'none'}\n" + strings.Split(bare, "[audio]")[0],
	} {
		t.Run(name, func(t *testing.T) { equal(t, load(t, content), load(t, bare)) })
	}
}

func TestLoadErrors(t *testing.T) {
	for _, test := range []struct{ old, new, want string }{
		{"answer_mode", "anser_mode", `a.toml:3: unknown key "user.anser_mode"; did you mean answer_mode under [user]?`},
		{"[security]", "[securty]", `a.toml:12: unknown key "securty.end_to_end"; did you mean end_to_end under [security]?`},
		{"[user]\n", "", `a.toml:1: unknown key "mcptt_id"; did you mean mcptt_id under [user]?`},
		{"output", "volume", `a.toml:18: unknown key "audio.volume"; [audio] takes input, output, codecs, octet_align`},
		{`"auto"`, `"sometimes"`, `a.toml:3: user.answer_mode: "sometimes" is not allowed; use "auto" or "manual"`},
		{`"auto"`, `["auto"]`, "a.toml:3: user.answer_mode: it takes one value"},
		{`"auto"`, `auto`, "a.toml:3: not valid TOML"},
		{`"none"` + "\n", `"none`, "a.toml:18: not valid TOML"},
		{"[audio]", "[[audio]]", "a.toml:16: a table cannot be repeated"},
		{"[]", "[[]]", "a.toml:13: a list cannot hold lists"},
		{"register = false", "register = false\nRegister = true", "a.toml:10: sip.register is already set on line 9"},
		{"proxy = ", "proxy =\u00A0", "a.toml:6: not valid TOML, and it has a no-break space"},
		{"udp://", "ws://", "a.toml:6: sip.proxy: \"ws://127.0.0.1:5060\" has an unknown transport"},
		{`"5m"`, "300", `a.toml:14: security.clock_skew: "300" is not a duration`},
		{"alice@", `alice\r\nRoute: x@`, "a.toml:2: user.mcptt_id: it holds a control character"},
		{"mcptt_id", "# mcptt_id", "a.toml: user.mcptt_id: it is required"},
		{"proxy", "# proxy", "a.toml: sip.proxy: it is required"},
		{"participating_psi", "# psi", "a.toml: sip.participating_psi: it is required"},
		{"[audio]", "[audio]\ncodecs = []", "a.toml:17: audio.codecs: it is empty"},
		{"[audio]", "[location]\nlatitude = 1\n[audio]", "a.toml:17: location.latitude: it has no longitude"},
		{"[user]", "version = 2\n[user]\nlater = 1", "a.toml:1: the file is of version 2, but this mcptt reads only version 1; upgrade mcptt"},
		{"[user]", "version = 0\n[user]", "a.toml:1: version:"},
		{"[user]", strings.Repeat("#", 1<<20), "larger than the limit"},
	} {
		_, err := config.Load(write(t, "a.toml", strings.Replace(bare, test.old, test.new, 1)))
		wantError(t, err, test.want)
	}
}

func TestLoadMissingFile(t *testing.T) {
	if _, err := config.Load(filepath.Join(t.TempDir(), "a.toml")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v, want fs.ErrNotExist", err)
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	path := write(t, "a.toml", strings.NewReplacer(
		"[]", `["k.xml", "~/k.xml", "/etc/k.xml"]`, "tone", "in.WAV", "none", "USB Audio").Replace(bare)+
		"[documents]\nuser_profile = 'p.xml'")
	c, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Dir(path)
	equal(t, c.Security.KeyFiles, []string{filepath.Join(dir, "k.xml"), filepath.Join(home, "k.xml"), "/etc/k.xml"})
	equal(t, c.Audio.Input, filepath.Join(dir, "in.WAV"))
	equal(t, c.Audio.Output, "USB Audio")
	equal(t, c.Documents.UserProfile, filepath.Join(dir, "p.xml"))
}

func FuzzLoad(f *testing.F) {
	f.Add(bare)
	f.Add("a = {b = {c = [1, 0x2, 3.0]}}\n[\"x\".'y']\n\"\" = 1979-05-27")
	f.Fuzz(func(t *testing.T, content string) {
		c, err := config.Load(write(t, "a.toml", content))
		if err != nil {
			if strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Errorf("the error is not one harmless line: %q", err)
			}
			return
		}
		equal(t, saveAndLoad(t, c), c)
	})
}
