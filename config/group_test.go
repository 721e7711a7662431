package config_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
)

func parseGroup(t *testing.T, document []byte) *config.Group {
	t.Helper()
	g, err := config.ParseGroup(document)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func groupDocument(content string) []byte {
	return []byte(`<group><list-service uri="sip:fire@a.example">` + content + `</list-service></group>`)
}

const fullGroupContent = `<display-name>Fire &amp; Rescue</display-name>
<list>
  <entry uri="sip:alice@a.example"><display-name>Alice</display-name><on-network-required/><user-priority>200</user-priority></entry>
  <entry uri="bob@A.example"><on-network-recvonly/><on-network-required>false</on-network-required></entry>
</list>
<ruleset>
  <rule><conditions><is-list-member/></conditions><actions>
    <join-handling>true</join-handling><allow-MCPTT-emergency-alert>1</allow-MCPTT-emergency-alert>
    <allow-imminent-peril-call>false</allow-imminent-peril-call></actions></rule>
  <rule><conditions><identity><one id="sip:alice@a.example"/></identity></conditions><actions>
    <allow-MCPTT-emergency-call>true</allow-MCPTT-emergency-call></actions></rule>
  <rule><conditions><sphere value="work"/></conditions><actions><allow-imminent-peril-call>true</allow-imminent-peril-call></actions></rule>
  <rule><conditions><identity><many domain="b.example"/></identity></conditions><actions>
    <allow-imminent-peril-call>true</allow-imminent-peril-call></actions></rule>
</ruleset>
<invite-members>true</invite-members><on-network-invite-members>false</on-network-invite-members>
<on-network-disabled/><preconfigured-group-use-only>true</preconfigured-group-use-only>
<protect-media>false</protect-media><protect-floor-control-signalling>false</protect-floor-control-signalling>
<on-network-group-priority>9</on-network-group-priority><on-network-max-participant-count>50</on-network-max-participant-count>
<on-network-hang-timer>PT1.5S</on-network-hang-timer><on-network-maximum-duration>PT1H</on-network-maximum-duration>
<on-network-in-progress-emergency-state-cancellation-timeout>PT10M</on-network-in-progress-emergency-state-cancellation-timeout>
<on-network-in-progress-imminent-peril-state-cancellation-timeout>PT5M</on-network-in-progress-imminent-peril-state-cancellation-timeout>
<on-network-minimum-number-to-start>2</on-network-minimum-number-to-start>
<on-network-timeout-for-acknowledgement-of-required-members>PT7S</on-network-timeout-for-acknowledgement-of-required-members>
<on-network-action-upon-expiration-of-timeout-for-acknowledgement-of-required-members>proceed
</on-network-action-upon-expiration-of-timeout-for-acknowledgement-of-required-members>`

func fullGroup() *config.Group {
	return &config.Group{
		ID: "sip:fire@a.example", DisplayName: "Fire & Rescue",
		Members: []config.Member{
			{ID: "sip:alice@a.example", DisplayName: "Alice", Priority: 200, Required: true},
			{ID: "sip:bob@a.example", ReceiveOnly: true},
		},
		Rules: []config.GroupRule{
			{Allow: []config.GroupRight{config.GroupJoin, config.GroupEmergencyAlert}},
			{Users: []string{"sip:alice@a.example"}, Allow: []config.GroupRight{config.GroupEmergencyCall}},
		},
		Chat: true, Disabled: true, PreconfiguredOnly: true, ClearMedia: true, ClearFloorControl: true,
		Priority: 9, MaxParticipants: 50, MinToStart: 2, RequiredTimeout: 7 * time.Second, ProceedWithoutRequired: true,
		HangTime: 1500 * time.Millisecond, MaxDuration: time.Hour, EmergencyTimeout: 10 * time.Minute, ImminentPerilTimeout: 5 * time.Minute,
	}
}

func TestGroupDocument(t *testing.T) {
	equal(t, parseGroup(t, groupDocument(fullGroupContent)), fullGroup())
	equal(t, parseGroup(t, groupDocument("")), &config.Group{ID: "sip:fire@a.example", Chat: true})
	for _, g := range []*config.Group{fullGroup(), {ID: "sip:fire@a.example"}} {
		equal(t, parseGroup(t, g.Marshal()), g)
	}
}

func TestGroupAllows(t *testing.T) {
	g := fullGroup()
	equal(t, g.Allows("sip:alice@A.EXAMPLE", config.GroupEmergencyCall), true)
	equal(t, g.Allows("sip:bob@a.example", config.GroupEmergencyCall), false)
	equal(t, g.Allows("sip:bob@a.example", config.GroupEmergencyAlert), true)
	equal(t, g.Allows("sip:carol@a.example", config.GroupEmergencyAlert), false)
	equal(t, g.Allows("sip:alice@a.example", config.GroupImminentPeril), false)
}

func TestVectorCoreGroup(t *testing.T) {
	document, err := os.ReadFile(sample(t, "vectorcore-group.xml"))
	if err != nil {
		t.Fatal(err)
	}
	const alice, bob = "sip:alice@example.org", "sip:bob@example.org"
	equal(t, parseGroup(t, document), &config.Group{
		ID: "sip:fire@example.org", DisplayName: "Fire", Priority: 1, MaxParticipants: 200,
		Members: []config.Member{{ID: bob, DisplayName: bob}, {ID: alice, DisplayName: alice}},
		Rules:   []config.GroupRule{{Allow: []config.GroupRight{config.GroupInitiate}}, {Allow: []config.GroupRight{config.GroupEmergencyCall}}},
	})
}

func TestBadGroupDocuments(t *testing.T) {
	for _, c := range [][3]string{
		{`uri="sip:fire@a.example"`, "", "<list-service>: the attribute uri is missing"},
		{"bob@A.example", "bob smith", `member 2: "bob smith" is not a user's URI`},
		{">200<", ">256<", "member 1: <user-priority>: \"256\" is not allowed; use a whole number from 0 to 255"},
		{"PT1H", "3600", `<on-network-maximum-duration>: "3600" is not a duration`},
		{"<protect-media>false", "<protect-media>", `<protect-media>: "" is not allowed; use true or false`},
		{"<join-handling>true", "<join-handling>yes", `<join-handling>: "yes" is not allowed`},
		{"<one id=", "<one name=", "<one>: the attribute id is missing"},
	} {
		_, err := config.ParseGroup([]byte(strings.Replace(string(groupDocument(fullGroupContent)), c[0], c[1], 1)))
		wantError(t, err, c[2])
	}
}

func FuzzParseGroup(f *testing.F) {
	f.Add(groupDocument(fullGroupContent))
	f.Fuzz(func(t *testing.T, data []byte) {
		if g, err := config.ParseGroup(data); err == nil {
			equal(t, parseGroup(t, g.Marshal()), g)
		}
	})
}
