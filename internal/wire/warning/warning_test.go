package warning

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestHeader(t *testing.T) {
	for _, c := range [][2]string{
		{New(NotAffiliated).Header("mcptt.example.org"), `399 mcptt.example.org "120 user is not affiliated to this group"`},
		{New(AuthenticationFailed).Header("[::1]:5060"), `399 [::1]:5060 "136 authentication of the MIKEY-SAKE I_MESSAGE failed"`},
		{NotAllowed("user authorisation").Header(""), `399 mcptt "100 function not allowed due to user authorisation"`},
		{Warning{199, "a\"\\\r\nVia: b"}.Header("x \"\r\ny"), `399 xy "199 a\"\\  Via: b"`},
	} {
		wiretest.Equal(t, c[0], c[1])
	}
}

func TestParse(t *testing.T) {
	got := Parse(
		`305 proxy "Incompatible media format", 399 a "149 SIP INFO request pending"`,
		`399 b "123: in other, \"words\""`, `399 c "110"`, `399 d "1100 too long"`, `399 e 120`, "",
	)
	wiretest.Equal(t, got, []Warning{
		{149, "SIP INFO request pending"}, {123, `in other, "words"`}, {110, "user declined the call invitation"},
	})
	if !Has(got, InfoPending) || Has(got, 305) || Has(got, 399) {
		t.Error("Has does not go by the code inside the quotes")
	}
}

func TestEveryCodeSurvivesAHeader(t *testing.T) {
	for code := range texts {
		wiretest.Equal(t, Parse(New(code).Header("h")), []Warning{New(code)})
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`399 a "120 x\"\\", 399 b "110"`)
	f.Fuzz(func(t *testing.T, value string) {
		for _, w := range Parse(value) {
			wiretest.Harmless(t, w.Text)
			wiretest.Equal(t, Parse(w.Header("h")), []Warning{w})
		}
	})
}
