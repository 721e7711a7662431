package login

import (
	"testing"
)

func FuzzPage(f *testing.F) {
	f.Add(`<form method=post action="/in"><input name=u><input type=password name=p><input type=hidden name=t value=1><button name=b>Go</button></form>`)
	f.Add(`<form method=POST><input type=checkbox name=c checked><input type=submit name=s value=Cancel><template><form method=post>`)
	f.Fuzz(func(t *testing.T, page string) {
		forms := readForms([]byte(page))
		if best := choose(forms); best != nil && best.values.Has("") {
			t.Error("a control without a name would be sent")
		}
	})
}

func FuzzToken(f *testing.F) {
	f.Add(`{"exp":1800000000,"mcptt_id":"sip:alice@example.org"}`)
	f.Add(`{"exp":1e300}`)
	f.Fuzz(func(t *testing.T, claims string) {
		if session, err := Given(nil, jwt(claims)); err == nil && session.Tokens().Access != jwt(claims) {
			t.Error("the token was changed")
		}
	})
}
