package field

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestList(t *testing.T) {
	for value, want := range map[string][]string{
		"":                                  nil,
		" timer ,, tdialog":                 {"timer", "tdialog"},
		`"Chief, \"Fire\"," <sip:a>, sip:b`: {`"Chief, \"Fire\"," <sip:a>`, "sip:b"},
		`<sip:a?x=1,"2>;lr,<sip:b>`:         {`<sip:a?x=1,"2>;lr`, "<sip:b>"},
		`*;ref="<a,b",c`:                    {`*;ref="<a,b"`, "c"},
		`"never closed, a\`:                 {`"never closed, a\`},
	} {
		wiretest.Equal(t, List(value), want)
	}
}

func TestParam(t *testing.T) {
	const contact = `"a;tag=name" <sip:a@b;tag=uri> ; TAG = 7;isfocus;gr="sip:a;gr=1"`
	for _, c := range []struct {
		value, name, want string
		found             bool
	}{
		{contact, "tag", "7", true},
		{contact, "isfocus", "", true},
		{contact, "gr", "sip:a;gr=1", true},
		{contact, "lr", "", false},
		{"<sip:a@b;tag=uri>", "tag", "", false},
		{"sip:a@b;tag=1", "tag", "1", true},
		{"require", "require", "", false},
	} {
		if got, found := Param(c.value, c.name); got != c.want || found != c.found {
			t.Errorf("Param(%q, %q) = %q, %v", c.value, c.name, got, found)
		}
	}
}

func TestParts(t *testing.T) {
	for _, c := range [][2]string{
		{Token("Auto ;require"), "Auto"},
		{Token(""), ""},
		{URI(`"<b>" <sip:a@b;transport=tcp?x=y>;tag=1`), "sip:a@b;transport=tcp?x=y"},
		{URI("sip:a@b;tag=1"), "sip:a@b"},
		{Bare("sip:a@b:5060;transport=tcp"), "sip:a@b:5060"},
		{Bare("sip:+1;npdi@b?x=y"), "sip:+1;npdi@b"},
		{Bare("sip:b;lr"), "sip:b"},
		{LongName("I"), "Call-ID"},
		{LongName("q"), "q"},
		{LongName("to"), "to"},
	} {
		wiretest.Equal(t, c[0], c[1])
	}
}

func FuzzField(f *testing.F) {
	f.Add(`"a\"," <sip:a@b;x?y=1,2>;tag="1;2", sip:c`)
	f.Fuzz(func(t *testing.T, value string) {
		tag, _ := Param(value, "tag")
		for _, part := range append(List(value), Token(value), URI(value), Bare(value), tag) {
			if !strings.Contains(value, part) {
				t.Errorf("%q is no part of %q", part, value)
			}
		}
	})
}
