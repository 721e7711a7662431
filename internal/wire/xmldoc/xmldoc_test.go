package xmldoc

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const document = `<?xml version="1.0"?><!-- a comment -->
<p:Root xmlns:p="urn:p" xmlns="urn:d" p:id=" 7 ">
  <list><entry n="1"> one &amp; <![CDATA[<two>]]> </entry><list><entry n="2"/></list></list>
  <LIST><entry n="3"/></LIST>
  <on>1</on><off>FALSE</off><other>yes</other>
</p:Root>`

func TestLookUps(t *testing.T) {
	root, err := Parse([]byte(document), "root")
	wiretest.OK(t, err)
	numbers := func(elements []*Element) (s string) {
		for _, e := range elements {
			s += e.Attr("N")
		}
		return s
	}
	wiretest.Equal(t, root.Attrs, []Attr{{"id", "7"}})
	wiretest.Equal(t, []string{root.Space, root.Find("on").Space}, []string{"urn:p", "urn:d"})
	wiretest.Equal(t, root.Value("list", "entry"), "one & <two>")
	wiretest.Equal(t, numbers(root.All("list", "entry")), "13")
	wiretest.Equal(t, numbers(root.Descendants("entry")), "123")
	for name, want := range map[string][2]bool{"on": {true, true}, "off": {false, true}, "other": {}, "absent": {}} {
		value, ok := root.Bool(name)
		wiretest.Equal(t, [2]bool{value, ok}, want)
	}
	absent := root.Find("absent", "deeper")
	if absent.Is("") || absent.Value() != "" || absent.Attr("n") != "" || absent.Descendants("entry") != nil {
		t.Error("an absent element has content")
	}
}

func TestEncodings(t *testing.T) {
	for input, want := range map[string]string{
		"\xef\xbb\xbf<a>é</a>":                                    "é",
		"\xff\xfe<\x00a\x00>\x00\xe9\x00<\x00/\x00a\x00>\x00":     "é",
		"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>":  "é",
		"<?xml version='1.0' encoding='iso-8859-15'?><a>\xa4</a>": "€",
		"<?xml version='1.0' encoding='ISO-8859-1'?><a>é</a>":     "é",
		"<?xml version='1.0' encoding='UTF-16'?><a>é</a>":         "é",
		"\r\n<?xml version='1.0'?><a>x\r\ny</a>\r\n":              "x\ny",
	} {
		root, err := Parse([]byte(input), "a")
		if err != nil || root.Text != want {
			t.Errorf("%q gives %q, %v", input, root.Value(), err)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for input, words := range map[string]string{
		"":            "no element",
		"<a><b></a>":  "bad XML",
		"<a>":         "bad XML",
		"<a>&x;</a>":  "bad XML",
		"<a>\x1b</a>": "bad XML",
		"<a/><a/>":    "more than one root",
		"<b/>":        "is <b>, but <a> was expected",
		`<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>`: "DOCTYPE",
		strings.Repeat("<a>", MaxDepth+1):          "nested more than 64",
		strings.Repeat(" ", MaxSize) + "<a/>":      "limit",
	} {
		_, err := Parse([]byte(input), "a")
		wiretest.Refused(t, err, words)
	}
}

func TestMarshal(t *testing.T) {
	doc := New("a", Leaf("b", "<&\x00"), Leaf("empty", "").With("x", "y"), Optional("none", nil), New("p:c", New("d"))).
		With("q", "\"\n").With("blank", "")
	const head = `<?xml version="1.0" encoding="UTF-8"?>`
	wiretest.Equal(t, string(doc.Marshal()), head+`<a q="&#34;&#xA;"><b>&lt;&amp;`+"\uFFFD"+`</b><p:c><d/></p:c></a>`)
	wiretest.Equal(t, string(New("a", New("b", Leaf("c", "1"))).MarshalIndent()), head+"\n<a>\n  <b>\n    <c>1</c>\n  </b>\n</a>\n")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document))
	f.Add([]byte("<?xml version='1.0' encoding='latin1'?><a b='\xe9'/>"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if root, err := Parse(data, ""); err != nil {
			wiretest.Harmless(t, err.Error())
		} else if root.Name == "" {
			t.Error("the root has no name")
		}
	})
}

// Whatever the text, it cannot add to a document's structure.
func FuzzTextStaysText(f *testing.F) {
	f.Add(`"/><b>]]>&amp;` + "\x00\r\xff")
	f.Fuzz(func(t *testing.T, s string) {
		root, err := Parse(New("a", Leaf("b", "x"+s)).With("c", "x"+s).Marshal(), "a")
		wiretest.OK(t, err)
		if len(root.Attrs) != 1 || len(root.Children) != 1 || len(root.Children[0].Children) != 0 || root.Value("b") != root.Attr("c") {
			t.Errorf("%q changed the document", s)
		}
	})
}
