package body

import (
	"bytes"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const mixed = "multipart/mixed;boundary=b"

var nested = wiretest.CRLF(`a preamble
--b
content-type: Application/SDP; charset=utf-8
Content-Length:    3

v=0
--b
Content-Type: multipart/related; boundary="in:ner"

--in:ner
Content-Type: application/mikey
Content-Transfer-Encoding: BASE64
Content-ID: <k@x>

ARoF
--in:ner--
--b
Content-Disposition: recipient-list

untyped
--b--
an epilogue`)

func TestParse(t *testing.T) {
	one := Parts{{Type: SDP, Data: []byte("v=0")}}
	for _, c := range []struct {
		name, contentType, data string
		want                    Parts
	}{
		{"empty", "", "\r\n", nil},
		{"lone", "Application/SDP;x=y", "v=0", one},
		{"bare LF", mixed, "--b\nContent-Type: application/sdp\n\nv=0\n--b--\n", one},
		{"leading line end", mixed, "\r\n--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b--", one},
		{"boundary that lacks its quotes", "Multipart/Mixed ; BOUNDARY = a=/b", "--a=/b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--a=/b--", one},
		{"nested", mixed, nested, Parts{
			one[0],
			{Type: MIKEY, ID: "k@x", Data: []byte{1, 0x1a, 5}},
			{Type: "text/plain", Disposition: "recipient-list", Data: []byte("untyped")},
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := Parse(c.contentType, []byte(c.data))
			wiretest.OK(t, err)
			wiretest.Equal(t, got, c.want)
		})
	}
}

func TestParseRefuses(t *testing.T) {
	deep := ""
	for _, b := range "bcdef" {
		deep += "--" + string(b) + "\r\nContent-Type: multipart/mixed;boundary=" + string(b+1) + "\r\n\r\n"
	}
	for _, c := range [][3]string{
		{"", "v=0", "no Content-Type"},
		{"multipart/mixed", "--b--", "names no boundary"},
		{mixed, "--c\r\n\r\nx\r\n--c--", "closing boundary"},
		{mixed, "--b\r\n\r\ncut short", "closing boundary"},
		{mixed, "--b\r\nContent-Type: application/sdp\r\n", "closing boundary"},
		{mixed, "--b\r\n\r\nwhole\r\n--b\r\n", "closing boundary"},
		{mixed, strings.Repeat("--b\r\n\r\nx\r\n", MaxParts+1) + "--b--", "more than 64 parts"},
		{mixed, deep + "--f--\r\n--e--\r\n--d--\r\n--c--\r\n--b--", "nested"},
	} {
		_, err := Parse(c[0], []byte(c[1]))
		wiretest.Refused(t, err, c[2])
	}
}

func TestErrorsDoNotQuoteTheBody(t *testing.T) {
	for _, data := range []string{"--b\r\n<token>SECRET</token>\r\n--b--", "--b\r\n SECRET\r\n\r\n--b--", "--b\r\n<t a:SECRET>\r\n\r\n--b--"} {
		if _, err := Parse(mixed, []byte(data)); err == nil || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%q gives %v", data, err)
		}
	}
}

func TestMarshal(t *testing.T) {
	sdp := Part{Type: SDP, Data: []byte("v=0\r\n")}
	contentType, data := Marshal(nil)
	wiretest.Equal(t, contentType+string(data), "")
	contentType, data = Marshal(Parts{sdp})
	wiretest.Equal(t, contentType+" "+string(data), "application/sdp v=0\r\n")

	contentType, data = Marshal(Parts{sdp, {Type: ResourceLists, Disposition: "recipient-list\r\nX: y", ID: "l@x", Data: []byte("<l/>")}})
	boundary := strings.TrimPrefix(contentType, "multipart/mixed;boundary=")
	wiretest.Equal(t, strings.ReplaceAll(string(data), boundary, "B"), wiretest.CRLF(`--B
Content-Type: application/sdp

v=0

--B
Content-Type: application/resource-lists+xml
Content-Disposition: recipient-list  X: y
Content-ID: <l@x>

<l/>
--B--
`))
}

func TestFind(t *testing.T) {
	parts := Parts{{Type: SDP}, {Type: "application/vnd.3gpp.mcptt-info", ID: "a b@x"}}
	if p, ok := parts.Find(MCPTTInfo); !ok || p.ID == "" {
		t.Error("a type without +xml is not found")
	}
	if _, ok := parts.Find(PIDF); ok {
		t.Error("an absent type is found")
	}
	for id, want := range map[string]bool{"a b@x": true, "<CID:a%20b@x>": true, "cid:c@x": false, "": false} {
		if _, found := parts.ByID(id); found != want {
			t.Errorf("ByID(%q) = %v", id, found)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(mixed, []byte(nested))
	f.Fuzz(func(t *testing.T, contentType string, data []byte) {
		parts, err := Parse(contentType, data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
		}
		for _, p := range parts {
			wiretest.Harmless(t, p.Type, p.Disposition, p.ID)
		}
		// Any content survives as a part, even one that is a multipart itself.
		parts, err = Parse(Marshal(Parts{{Type: MIKEY, Data: data}, {Type: SDP}}))
		if err != nil || len(parts) != 2 || !bytes.Equal(parts[0].Data, data) {
			t.Errorf("%q came back as %q, %v", data, parts, err)
		}
	})
}
