package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/config"
)

func TestOverridesComeInTurn(t *testing.T) {
	t.Chdir(t.TempDir())
	overrides := append(config.Environment([]string{
		"MCPTT_SAMPLES=/elsewhere", "PATH=/bin", "MCPTT_USER=x", "MCPTT_AUDIO_OUTPUT=", "MCPTT_SIP_PROXY=tcp://192.0.2.1",
		"MCPTT_USER_MCPTT_ID=bob@b.example", "MCPTT_TLS_CA_FILE=ca.pem",
	}), config.Override{Source: "--set", Key: "SIP.proxy", Value: "tls://192.0.2.2"})
	c, err := config.Load(write(t, "a.toml", bare), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	here, _ := os.Getwd()
	equal(t, []string{c.SIP.Proxy.String(), c.SIP.Username, c.Audio.Output, c.TLS.CAFile},
		[]string{"tls://192.0.2.2:5061", "bob", "none", filepath.Join(here, "ca.pem")})

	for variable, want := range map[string]string{
		"MCPTT_SIP_PROXI=a":         `MCPTT_SIP_PROXI: unknown key "sip.proxi"; did you mean proxy`,
		"MCPTT_FLOOR_PRIORITY=x":    "MCPTT_FLOOR_PRIORITY: floor.priority: ",
		"MCPTT_LOCATION_LATITUDE=1": "MCPTT_LOCATION_LATITUDE: location.latitude: it has no longitude",
	} {
		_, err := config.Load(write(t, "a.toml", bare), config.Environment([]string{variable})...)
		wantError(t, err, want)
	}
	_, err = config.Load("", overrides...)
	wantError(t, err, "the configuration: sip.participating_psi: it is required")
}

func TestSecretsFromFiles(t *testing.T) {
	for _, content := range []string{"pass word", "pass word\r\n", "\uFEFF pass word \n \n", "\xff\xfep\x00a\x00s\x00s\x00 \x00w\x00o\x00r\x00d\x00"} {
		path := write(t, "a.toml", bare+"[login]\npassword_file = 'secret'")
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), "secret"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		c, err := config.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, c.Login.Password.Reveal(), "pass word")
		equal(t, saveAndLoad(t, c), c)
		if err := c.Save(path); err != nil {
			t.Fatal(err)
		}
		if saved, _ := os.ReadFile(path); strings.Contains(string(saved), "pass word") {
			t.Error("Save copied the secret out of its file")
		}
	}
	c := load(t, bare)
	wantError(t, c.Set("sip.password_file", write(t, "two", "a\nb")), "on one line")
	wantError(t, c.Set("kms.transport_key_file", write(t, "short", "00")), "256-bit key")
	wantError(t, c.Set("sip.proxy_file", "a"), "unknown key")
	_, err := config.Load(write(t, "a.toml", "[sip]\npassword = 'a'\npassword_file = 'b'"))
	wantError(t, err, "a.toml:3: sip.password_file is already set on line 2")
}
