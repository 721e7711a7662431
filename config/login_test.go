package config_test

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/config"
)

func TestLoginMethodFollowsFromWhatIsSet(t *testing.T) {
	c := load(t, bare)
	for _, step := range []struct {
		key, value string
		want       config.LoginMethod
	}{
		{"documents.initial_config", "initial.xml", config.LoginToken},
		{"documents.initial_config", "https://example.org/initial.xml", config.LoginPaste},
		{"login.password", "secret", config.LoginForm},
		{"user.access_token", "token", config.LoginToken},
		{"login.method", " Paste ", config.LoginPaste},
	} {
		set(t, c, step.key, step.value)
		equal(t, c.Login.Method, step.want)
	}
}

func TestWebSettings(t *testing.T) {
	c := load(t, bare+`[documents]
user_profile = " OFF "
service_config = "HTTPS://CMS.example.org/Service?a=B"
[kms]
url = "KMS.example.org:8443"
transport_key = "`+strings.Repeat("Ab ", 32)+`"
transport_key_id = 0x11
`)
	equal(t, []string{c.Documents.UserProfile, c.Documents.ServiceConfig}, []string{config.Disabled, "https://cms.example.org/Service?a=B"})
	equal(t, c.KMS, config.KMS{URL: "https://kms.example.org:8443", TransportKey: config.Secret(strings.Repeat("ab", 32)), TransportKeyID: 17})
	equal(t, saveAndLoad(t, c), c)
	if _, err := c.LoadDocuments(); err != nil {
		t.Error(err)
	}
	for key, value := range map[string]string{
		"login.issuer": "ftp://a", "login.auth_endpoint": "https://a:hunter2@b/", "login.redirect_uri": "callback", "login.client_id": "",
		"kms.integrity_key": "hunter2", "kms.integrity_key_id": "-1", "documents.profile_path": "users/{user}", "server.preset": "other",
	} {
		if err := c.Set(key, value); err == nil || !strings.HasPrefix(err.Error(), key) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s = %q gives %v", key, value, err)
		}
	}
}

func TestOptionsOverrulePresets(t *testing.T) {
	equal(t, load(t, bare).Server.Deviations(), config.Deviations{})
	equal(t, load(t, bare+"[server]\npreset = 'VectorCore'").Server.Deviations(), config.Deviations{BareBooleans: true})
	c := saveAndLoad(t, load(t, bare+"[server]\nno_queueing = false\nbare_booleans = true\npreset = 'openmcx'"))
	equal(t, c.Server.Deviations(), config.Deviations{BareBooleans: true, SinglePayloadType: true, FloorSSRC: true, NoImplicitRequest: true, XCAPVariants: true})
}
