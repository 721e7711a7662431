package config_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/config"
)

func set(t *testing.T, c *config.Config, key, value string) {
	t.Helper()
	if err := c.Set(key, value); err != nil {
		t.Fatal(err)
	}
}

func saveAndLoad(t *testing.T, c *config.Config) *config.Config {
	t.Helper()
	path := write(t, "saved.toml", "old content")
	if err := os.Chmod(path, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := c.Save(path); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is not private: %v, %v", info, err)
	}
	if content, _ := os.ReadFile(path); !strings.HasPrefix(string(content), "version = 1\n") {
		t.Errorf("the file has no version:\n%s", content)
	}
	loaded, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// unusual has a value for every key that is not the one in bare.
var unusual = map[string]string{
	"user.mcptt_id": "sip:bob@b.example", "user.answer_mode": "manual", "user.allow_auto": "true",
	"user.allow_manual": "false", "user.public_id": "tel:+123", "user.client_id": "urn:uuid:1",
	"user.access_token": "e.y.J", "user.contacts": "carol, dave@d.example", "user.max_calls": "3",
	"user.restrict_failure": "true", "user.ring_timeout": "1.5s",
	"sip.proxy": "tcp://[::1]:5080", "sip.listen": ":0", "sip.participating_psi": "sip:as.example;lr",
	"sip.preestablished_psi": "sip:pre@as.example", "sip.register": "true", "sip.username": "bob@ims.example",
	"sip.password": ` p"a\s,s é `, "sip.register_expires": "1h", "sip.session_expires": "1s", "sip.timeout": "200ms",
	"sip.accept_from":     "192.0.2.1,[::1]:5060",
	"security.end_to_end": "optional", "security.key_files": "/a.xml,/b.xml", "security.clock_skew": "87600h",
	"audio.input": "/in.wav", "audio.output": "USB Audio", "audio.codecs": "pcma,amr-wb", "audio.octet_align": "true",
	"floor.queueing": "false", "floor.priority": "0", "location.latitude": "-33.85", "location.longitude": "0",
	"documents.user_profile": "/p.xml", "documents.initial_config": "/i.xml", "documents.service_config": "/s.xml",
}

func TestEverySettingIsSaved(t *testing.T) {
	c := load(t, bare)
	for key, value := range unusual {
		set(t, c, key, value)
	}
	equal(t, c.SIP.Password.Reveal(), unusual["sip.password"])
	equal(t, c.SIP.Proxy, config.Proxy{Transport: "tcp", Host: "::1", Port: 5080})
	equal(t, c.Audio.Codecs, []string{"PCMA", "AMR-WB"})
	equal(t, saveAndLoad(t, c), c)
}

func TestSetRefuses(t *testing.T) {
	for key, values := range map[string][]string{
		"user.mcptt_id":         {"alice", "sip:a b@c", "<sip:a@b>", "sip:a@b?Route=x", "http://a@b", strings.Repeat("a", 300) + "@b"},
		"user.contacts":         {"bob,<carol>"},
		"user.client_id":        {"1234", `urn:uuid:">`},
		"user.max_calls":        {"-1", "1.5", "many"},
		"user.allow_auto":       {"maybe", ""},
		"sip.proxy":             {"ws://a", "udp://", "udp://a:0", "udp://a:65536", "udp://a b", "udp://1.2.3.400", "sips:a", "udp://a;transport=tls"},
		"sip.listen":            {"5070", "a:b"},
		"sip.participating_psi": {"sip:a@b;x=<", "a b"},
		"sip.username":          {`a"b`},
		"sip.password":          {"a\nb"},
		"sip.accept_from":       {"example.org"},
		"sip.session_expires":   {"500ms", "-1s", "30"},
		"security.end_to_end":   {"", "false"},
		"audio.input":           {"", "\x1b[2J"},
		"audio.output":          {"tone"},
		"audio.codecs":          {"opus"},
		"floor.priority":        {"256"},
		"location.latitude":     {"91", "NaN", "51,5"},
	} {
		for _, value := range values {
			c := load(t, bare)
			wantError(t, c.Set(key, value), key+": ")
			equal(t, c, load(t, bare))
		}
	}
}

func TestValidateChecksFields(t *testing.T) {
	c := load(t, bare)
	c.SIP.Proxy.Transport = "ws"
	wantError(t, c.Validate(), "unknown transport")
	wantError(t, c.Save(write(t, "a.toml", "")), "unknown transport")
}

func TestDerivedDefaultsFollow(t *testing.T) {
	c := load(t, bare)
	alice := c.User.ClientID
	if !regexp.MustCompile(`^urn:uuid:[0-9a-f]{8}-[0-9a-f]{4}-8[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`).MatchString(alice) {
		t.Errorf("client ID %s is not a UUID", alice)
	}
	set(t, c, "user.mcptt_id", "bob@b.example")
	equal(t, c.User.PublicID, "sip:bob@b.example")
	equal(t, c.SIP.Username, "bob")
	if c.User.ClientID == alice {
		t.Error("two users share a client ID")
	}
	set(t, c, "sip.username", "private")
	set(t, c, "user.mcptt_id", "alice@mcptt.example.org")
	equal(t, c.SIP.Username, "private")
	equal(t, c.User.ClientID, alice)
}

func TestSecretsStayHidden(t *testing.T) {
	c := load(t, bare)
	set(t, c, "sip.password", "hunter2")
	set(t, c, "user.access_token", "hunter2")
	var out strings.Builder
	fmt.Fprintf(&out, "%v %+v %#v %q", c, c, c, c.SIP.Password)
	slog.New(slog.NewTextHandler(&out, nil)).Info("", "config", c, "password", c.SIP.Password)
	if err := json.NewEncoder(&out).Encode(c); err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{`password = "hunter2`, `password = hunter2`, `password = "hunter2\n"`, `pasword = "hunter2"`, `proxy = "udp://a:hunter2@b"`} {
		_, err := config.Load(write(t, "a.toml", "[sip]\n"+line))
		wantError(t, err, "a.toml:2: ")
		fmt.Fprint(&out, err)
	}
	if strings.Contains(out.String(), "hunter2") {
		t.Errorf("a secret shows in %s", &out)
	}
}

func TestNames(t *testing.T) {
	c := load(t, bare)
	for _, test := range []struct{ typed, id, name string }{
		{"bob", "sip:bob@mcptt.example.org", "bob"},
		{" SIP:Bob@MCPTT.example.org ", "sip:Bob@mcptt.example.org", "Bob"},
		{"bob@other.example", "sip:bob@other.example", "sip:bob@other.example"},
		{"sips:bob@mcptt.example.org", "sips:bob@mcptt.example.org", "sips:bob@mcptt.example.org"},
		{"tel:+123", "tel:+123", "tel:+123"},
	} {
		id, err := c.Resolve(test.typed)
		if err != nil {
			t.Error(err)
		}
		equal(t, id, test.id)
		equal(t, c.Name(id), test.name)
	}
	for _, typed := range []string{"", "@", "sip:", "sip:bob", "b ob", "bob\r\nTo: x", "bob>", `b"ob`, "a&b", "bob;x=1", "bob,carol", "b%zz"} {
		_, err := c.Resolve(typed)
		wantError(t, err, "is not a user")
	}
	equal(t, c.Name("sip:\x1b[2J@mcptt.example.org"), "sip:\uFFFD[2J@mcptt.example.org")
}
