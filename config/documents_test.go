package config_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	dir := os.Getenv("MCPTT_SAMPLES")
	if dir == "" {
		t.Skip("MCPTT_SAMPLES is not set")
	}
	return filepath.Join(dir, "signalling", name)
}

func loadDocuments(t *testing.T, paths config.DocumentPaths) *config.Documents {
	t.Helper()
	d, err := (&config.Config{Documents: paths}).LoadDocuments()
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func fullDocuments() *config.Documents {
	return &config.Documents{
		Profile: &config.Profile{
			MCPTTID: "sip:alice@a.example",
			Contacts: []config.Contact{
				{ID: "sip:bob@a.example", DisplayName: "Bob <&> Co"},
				{ID: "sip:carol@b.example", KMS: "kms.b.example"},
			},
			MaxCalls:           2,
			EmergencyRecipient: "sip:bob@a.example",
			Organization:       "Fire & Rescue",
			Aliases:            []string{"sip:engine-1@a.example"}, SelectsFor: []string{"sip:bob@a.example"},
			Groups: config.ProfileGroups{
				IDs: []string{"sip:fire@a.example", "sip:ops@a.example"}, Implicit: []string{"sip:fire@a.example"}, MaxCalls: 3, MaxAffiliations: 4,
				Emergency: "sip:fire@a.example", ImminentPeril: "sip:ops@a.example", Alert: "sip:fire@a.example",
			},
			Rights: map[config.Right]bool{config.PrivateCall: true, config.FirstToAnswerCall: true},
		},
		Initial: config.InitialConfig{
			Domain: "a.example", KMS: "kms.a.example", PSI: "sip:mcptt@a.example",
			AuthEndpoint: "https://a.example/auth", TokenEndpoint: "https://a.example/token", CMSRoot: "https://cms/", GMSRoot: "https://gms/",
			T100: 2 * time.Second, T101: 3 * time.Second, T103: 5 * time.Second, T104: 6 * time.Second, T132: 7 * time.Second,
		},
		Service: config.ServiceConfig{Domain: "a.example", EmergencyPriority: "mcpttq.9", ImminentPerilPriority: "mcpttq.5", NormalPriority: "mcpttq.1"},
	}
}

func writeDocuments(t *testing.T, d *config.Documents) config.DocumentPaths {
	t.Helper()
	return config.DocumentPaths{
		UserProfile:   write(t, "profile.xml", string(d.Profile.Marshal())),
		InitialConfig: write(t, "initial.xml", string(d.Initial.Marshal())),
		ServiceConfig: write(t, "service.xml", string(d.Service.Marshal())),
	}
}

func TestWithoutDocuments(t *testing.T) {
	d := loadDocuments(t, config.DocumentPaths{})
	for _, right := range config.Rights() {
		equal(t, d.Profile.Allows(right), true)
	}
	equal(t, d.Profile.MayCall("sip:bob@a.example"), true)
	equal(t, d.KMS("sip:bob@a.example"), "")
	equal(t, d.Service.EmergencyPriority, "mcpttp.15")
	equal(t, d.Service.NormalPriority, "mcpttp.0")
	equal(t, d.Initial.T103, 4*time.Second)
}

func TestDocumentsRoundTrip(t *testing.T) {
	equal(t, loadDocuments(t, writeDocuments(t, fullDocuments())), fullDocuments())
}

func TestRights(t *testing.T) {
	p := fullDocuments().Profile
	equal(t, p.Allows(config.PrivateCall), true)
	equal(t, p.Allows(config.EmergencyPrivateCall), false)
	equal(t, p.MayCall("sip:bob@A.example"), true)
	equal(t, p.MayCall("sip:Bob@a.example"), false)
	p.Rights[config.PrivateCallToAnyUser] = true
	equal(t, p.MayCall("sip:dave@a.example"), true)
}

// TS 24.379 6.2.8.3.x.
func TestKMSOfAUser(t *testing.T) {
	d := fullDocuments()
	equal(t, d.KMS("sip:carol@b.example"), "kms.b.example")
	equal(t, d.KMS("sip:bob@a.example"), "kms.a.example")
	equal(t, d.KMS("sip:dave@a.example"), "kms.a.example")
}

func TestSampleDocuments(t *testing.T) {
	d := loadDocuments(t, config.DocumentPaths{
		UserProfile:   sample(t, "mcop-user-profile.xml"),
		InitialConfig: sample(t, "mcop-ue-init-config.xml"),
		ServiceConfig: sample(t, "vectorcore-service-config.xml"),
	})
	heads := []string{"sip:police_heads@example.org"}
	equal(t, d.Profile, &config.Profile{
		MCPTTID: "sip:police_chief@example.org", Organization: "example.org",
		Groups: config.ProfileGroups{IDs: heads, Implicit: heads, MaxAffiliations: 200},
	})
	equal(t, d.Initial, config.InitialConfig{
		Domain: "example.org", KMS: "http://kms.example.org",
		AuthEndpoint: "http://idms.example.org/auth", TokenEndpoint: "http://idms.example.org/token",
		CMSRoot: "http://cms.example.org/xcap-root/", GMSRoot: "http://gms.example.org/xcap-root/",
		T100: time.Second, T101: time.Second, T103: 4 * time.Second, T104: time.Second, T132: 2 * time.Second,
	})
	equal(t, d.Service, config.ServiceConfig{
		Domain: "example.org", EmergencyPriority: "mcptt.0", ImminentPerilPriority: "mcptt.1", NormalPriority: "mcptt.5",
	})
}

func TestProfileInOtherForms(t *testing.T) {
	const document = `<?xml version="1.0" encoding="ISO-8859-1"?>
<p:mcptt-user-profile xmlns:p="urn:other">
  <ruleset>
    <rule><actions><allow-private-call> TRUE </allow-private-call><allow-force-auto-answer>0</allow-force-auto-answer></actions></rule>
    <rule><actions><allow-private-call>false</allow-private-call><allow-request-first-to-answer-call>1</allow-request-first-to-answer-call></actions></rule>
  </ruleset>
  <Common><PrivateCall>
    <PrivateCallList>
      <PrivateCallURI>bob@a.example</PrivateCallURI>
      <PrivateCallURI><entry><uri-entry>sip:zoe@b.example</uri-entry><display-name>Zo` + "\xeb" + `</display-name></entry></PrivateCallURI>
      <anyExt><PrivateCallKMSURI><entry><uri-entry>kms.b.example</uri-entry></entry></PrivateCallKMSURI></anyExt>
    </PrivateCallList>
    <EmergencyCall><MCPTTPrivateRecipient>
      <entry entry-info="LocallyDetermined"><uri-entry>sip:bob@a.example</uri-entry></entry>
    </MCPTTPrivateRecipient></EmergencyCall>
  </PrivateCall></Common>
</p:mcptt-user-profile>`
	want := &config.Profile{
		Contacts: []config.Contact{{ID: "sip:bob@a.example"}, {ID: "sip:zoe@b.example", DisplayName: "Zoë", KMS: "kms.b.example"}},
		Rights:   map[config.Right]bool{config.PrivateCall: true, config.FirstToAnswerCall: true},
	}
	equal(t, loadDocuments(t, config.DocumentPaths{UserProfile: write(t, "p.xml", document)}).Profile, want)
	parsed, err := config.ParseProfile([]byte(document))
	if err != nil {
		t.Fatal(err)
	}
	equal(t, parsed, want)
}

func TestDocumentErrors(t *testing.T) {
	profile := func(content string) config.DocumentPaths {
		return config.DocumentPaths{UserProfile: write(t, "d.xml", "<mcptt-user-profile>"+content+"</mcptt-user-profile>")}
	}
	for want, paths := range map[string]config.DocumentPaths{
		"d.xml: bad XML":                     profile("<Common>"),
		`d.xml: <allow-private-call>: "yes"`: profile("<ruleset><allow-private-call>yes</allow-private-call></ruleset>"),
		`d.xml: <MaxCall>: "two"`:            profile("<MaxCall>two</MaxCall>"),
		`d.xml: <PrivateCallURI>: "a b"`:     profile("<Common><PrivateCall><PrivateCallList><PrivateCallURI>a b</PrivateCallURI></PrivateCallList></PrivateCall></Common>"),
		"absent.xml: no such file":           {UserProfile: filepath.Join(t.TempDir(), "absent.xml")},
		"documents.initial_config: ":         {InitialConfig: profile("").UserProfile},
		`<T100>, in seconds: "1000"`: {InitialConfig: write(t, "d.xml",
			"<mcptt-UE-initial-configuration><on-network><Timers><T100>1000</T100></Timers></on-network></mcptt-UE-initial-configuration>")},
		"cannot go in a Resource-Priority header": {ServiceConfig: write(t, "d.xml",
			string(config.ServiceConfig{NormalPriority: "mcpttp.0\r\nRoute: x"}.Marshal()))},
	} {
		_, err := (&config.Config{Documents: paths}).LoadDocuments()
		wantError(t, err, want)
	}
}
