package script

import (
	"regexp"
	"strings"
	"testing"
)

// onWire is a claim that so many of a user's SIP messages match a pattern.
type onWire struct {
	user, pattern string
	least, most   int
}

// wireClaims holds, by scenario, what no event shows.
func wireClaims() map[string][]onWire {
	const many = 99
	refresh := `^SIP/2.0 200 .*CSeq: \d+ (INVITE|UPDATE)`
	says := func(start string, elements ...string) string {
		for _, element := range elements {
			name, value, _ := strings.Cut(element, "=")
			start += `.*<` + name + `[^>]*>\s*<\w+>` + value
		}
		return "^" + start
	}
	const forbidden, pending = `SIP/2.0 403 `, `^SIP/2.0 200 .*"149 `
	return map[string][]onWire{
		"group-rejoin-on-demand":                   {{"bob", `^INVITE sip:participating@`, 0, 0}},
		"group-emergency-cancel-on-demand":         {{"alice", says(`INVITE .*Resource-Priority: mcpttp.0`, "emergency-ind=false", "alert-ind=false"), 1, many}, {"alice", pending, 0, 0}},
		"group-emergency-cancel-anothers":          {{"bob", says(`INVITE `, "emergency-ind=false", "originated-by=sip:alice@"), 1, many}},
		"group-emergency-outstanding-on-demand":    {{"alice", pending, 1, many}, {"alice", says(`INFO `, "emergency-ind=true", "outstanding-emergency-ind=true"), 1, many}},
		"group-emergency-cancel-refused-on-demand": {{"alice", says(forbidden, "emergency-ind=true", "alert-ind=true"), 1, many}},
		"group-emergency-alert-stays":              {{"alice", pending, 1, many}, {"alice", says(`INFO `, "alert-ind=true"), 1, many}},
		"group-upgrade-refused":                    {{"alice", says(forbidden, "emergency-ind=false"), 1, many}, {"alice", says(forbidden, "imminentperil-ind=false"), 1, many}},
		"group-upgrade-alert-refused":              {{"alice", pending, 1, many}, {"alice", says(`INFO `, "alert-ind=false"), 1, many}},
		"group-peril-on-demand":                    {{"alice", `^SIP/2.0 200 .*Supported:[^\n]*norefersub`, 1, many}, {"alice", `^SIP/2.0 200 .*Supported:[^\n]*tdialog`, 1, many}},
		"group-peril-cancel-refused":               {{"alice", says(forbidden, "imminentperil-ind=false"), 1, many}},
		"group-peril-in-emergency":                 {{"alice", says(`INFO `, "emergency-ind=true", "imminentperil-ind=false"), 1, many}},
		"group-chat-on-demand-emergency":           {{"bob", `^SIP/2.0 200 .*Require: timer`, 1, many}, {"bob", `^SIP/2.0 200 .*refresher=`, 1, many}},
		"group-chat-reinvite-on-demand":            {{"alice", pending, 1, many}, {"alice", says(forbidden, "emergency-ind=true"), 1, many}},
		"alert":                                    {{"alice", says(`MESSAGE `, "alert-ind=false", "mcptt-client-id=urn:", "alert-ind-rcvd=true"), 1, many}},
		"alert-cancel-refused":                     {{"alice", says(forbidden, "alert-ind=true"), 2, many}, {"alice", says(forbidden, "emergency-ind=true", "alert-ind=true"), 1, many}},
		"alert-ends-emergency-of-two":              {{"alice", says(`MESSAGE `, "emergency-ind=true", "alert-ind=false", "outstanding-emergency-ind=true"), 1, many}},
		"alert-stays-emergency-of-one":             {{"alice", says(`MESSAGE `, "emergency-ind=false", "alert-ind=true", "alert-ind-rcvd=true"), 1, many}},
		"xml-encrypt-on-demand":                    {{"alice", `<mcpttURI>`, 0, 0}, {"alice", `<(\w+:)?SignatureValue`, 0, 0}, {"carol", `<mcpttURI>`, 1, many}},
		"xml-sign-on-demand":                       {{"alice", `^INVITE .*<session-type>.*<(\w+:)?SignatureValue`, 3, many}, {"alice", `EncryptedData`, 0, 0}},
		"xml-both-preestablished":                  {{"alice", `mcpttURI`, 0, 0}, {"alice", `^REFER .*SignatureValue`, 3, many}, {"alice", `^REFER .*session-type`, 0, 0}},
		"preset-strict":                            {{"alice", says(`INVITE `, "emergency-ind=true"), 1, many}, {"alice", `^INVITE .*mc_implicit_request`, 1, many}},
		"preset-vectorcore":                        {{"alice", `^INVITE .*<emergency-ind>true<`, 1, many}},
		"preset-openmcx":                           {{"alice", `^INVITE .*mc_floor_ssrc`, 1, many}, {"alice", `^INVITE .*mc_(implicit_request|queueing)`, 0, 0}},
		"alias-private-on-demand":                  {{"alice", says(`SIP/2.0 300 `, "mcptt-request-uri=sip:bob@"), 1, many}},
		"hold-on-demand":                           {{"bob", `^INVITE .*a=sendonly`, 1, many}},
		"private-udp":                              {{"alice", `Via: SIP/2.0/UDP`, 1, many}},
		"private-tcp":                              {{"alice", `Via: SIP/2.0/UDP`, 0, 0}},
		"private-reinvite":                         {{"alice", refresh, 2, many}, {"bob", refresh, 2, many}},
		"private-session-refresh":                  {{"alice", refresh, 3, many}},
		"private-interval-too-small":               {{"alice", `^SIP/2.0 422 `, 1, many}},
		"session-refresh":                          {{"alice", refresh, 3, many}},
		"registration-refresh":                     {{"bob", `^SIP/2.0 200 .*CSeq: \d+ REGISTER`, 3, many}},
		"codec-amr-wb-octet-aligned":               {{"bob", `^SIP/2.0 200 .*octet-align=1`, 1, many}},
		"codec-amr-wb-bandwidth-efficient":         {{"bob", `octet-align=1`, 0, 0}},
		"emergency-alert-refused-on-demand":        {{"alice", `^SIP/2.0 200 .*"149 `, 1, many}, {"alice", `^INFO `, 1, many}},
		"emergency-alert-cancel-refused":           {{"alice", `^SIP/2.0 200 .*"149 `, 1, many}, {"alice", `^INFO `, 1, many}},
		"first-to-answer-not-selected-on-demand":   {{"carol", `^BYE .*not selected for call`, 1, many}},
		"first-to-answer-no-487-on-demand":         {{"carol", `^BYE .*not selected for call`, 1, many}},
		"first-to-answer-bad-signature-on-demand":  {{"alice", `^BYE .*MIKEY-SAKE I_MESSAGE failed`, 1, many}},
		"session-incoming-auto":                    {{"bob", `^INVITE .*mcptt-calling-user-id`, 0, 0}},
		"session-incoming-manual":                  {{"bob", `^INVITE .*mcptt-calling-user-id`, 1, many}},
	}
}

func (e *evidence) checkWire(t *testing.T, claims []onWire) {
	t.Helper()
	for _, claim := range claims {
		pattern, n := regexp.MustCompile("(?s)"+claim.pattern), 0
		for _, p := range e.sip[claim.user] {
			if pattern.Match(p.Data) {
				n++
			}
		}
		if n < claim.least || n > claim.most {
			t.Errorf("%d messages do not bear out %+v", n, claim)
		}
	}
}
