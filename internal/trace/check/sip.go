package check

import (
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// SIP judges a message's headers, and whether it has the bodies that it should.
// Only RFC 3261 is applied to a message that shows no sign of MCPTT.
func SIP(m *siptext.Message, parts body.Parts) []Finding {
	var r report
	r.framing(m)
	if m.Method != "" {
		r.request(m)
	} else {
		r.response(m)
	}
	if c := newCall(m, parts); c.isMCPTT() {
		r.mcptt(c)
	}
	return r
}

func (r *report) framing(m *siptext.Message) {
	r.need(len(m.BadLines) == 0, "RFC 3261 7.3", "not every line among the headers has the form \"name: value\"")
	switch length, ok := m.ContentLength(); {
	case ok:
		r.need(length == len(m.Content), "RFC 3261 20.14", "Content-Length is %d, but %d bytes follow the headers", length, len(m.Content))
	case m.Get("Content-Length") != "":
		r.add("RFC 3261 20.14", "Content-Length is not a number of bytes")
	}
}

func (r *report) headers(m *siptext.Message, clause string, names ...string) {
	for _, name := range names {
		r.need(m.Get(name) != "", clause, "%s is missing", name)
	}
}

func (r *report) request(m *siptext.Message) {
	r.headers(m, "RFC 3261 8.1.1", "Via", "From", "To", "Call-ID", "CSeq", "Max-Forwards")
	if from := m.Get("From"); from != "" {
		_, tagged := field.Param(from, "tag")
		r.need(tagged, "RFC 3261 8.1.1.3", "From has no tag")
	}
	r.need(m.Get("CSeq") == "" || m.CSeqMethod() == m.Method, "RFC 3261 8.1.1.5", "CSeq names %q, not %s", m.CSeqMethod(), m.Method)
	if via := m.List("Via"); len(via) > 0 {
		branch, _ := field.Param(via[0], "branch")
		r.need(strings.HasPrefix(branch, "z9hG4bK"), "RFC 3261 8.1.1.7", "the branch of Via does not begin with z9hG4bK")
	}
	if m.Method == "INVITE" {
		r.headers(m, "RFC 3261 8.1.1.8", "Contact")
	}
	for _, name := range []string{"Answer-Mode", "Priv-Answer-Mode"} {
		mode := strings.ToLower(field.Token(m.Get(name)))
		r.need(mode == "" || mode == "auto" || mode == "manual", "RFC 5373", "%s must be Auto or Manual", name)
	}
}

var mcpttWarning = text.Pattern(`^399 +\S+ +"\d{3} `)

func (r *report) response(m *siptext.Message) {
	r.headers(m, "RFC 3261 8.2.6.2", "Via", "From", "To", "Call-ID", "CSeq")
	r.need(m.Status == 100 || m.Get("To") == "" || m.InDialog(), "RFC 3261 8.2.6.2", "To has no tag")
	for _, value := range m.List("Warning") {
		if warning.Parse(value) != nil {
			r.need(mcpttWarning().MatchString(value), "TS 24.379 4.4", `an MCPTT warning has the form 399 HOST "CODE TEXT"`)
		}
	}
}
