package guards

import (
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/gpx"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

// dimension is one way in which input can grow.
type dimension struct {
	name    string
	input   func(n int) []byte
	read    func([]byte) error
	usual   int    // n in real use, or 0 if cost is not measured
	past    int    // an n that is refused, or 0 if only the input's size bounds it
	refusal string // words of that refusal
}

// series makes input of n items, in each of which # is its number.
func series(head, item, tail string) func(int) []byte {
	return func(n int) []byte {
		if !strings.Contains(item, "#") {
			return []byte(head + strings.Repeat(item, n) + tail)
		}
		out := []byte(head)
		for i := range n {
			out = append(out, strings.ReplaceAll(item, "#", fmt.Sprint(i))...)
		}
		return append(out, tail...)
	}
}

func by[T any](parse func([]byte) (T, error)) func([]byte) error {
	return func(data []byte) error {
		_, err := parse(data)
		return err
	}
}

func decode(data []byte) error {
	file, err := trace.Decode(bytes.NewReader(data))
	if err != nil {
		return err
	}
	return file.Explain(new(explain.Explainer), func(d trace.Decoded) error { d.Lines(); return nil })
}

func nestedParts(n int) []byte {
	content := "Content-Type: text/plain\r\n\r\nx"
	for i := range n - 1 {
		content = fmt.Sprintf("Content-Type: multipart/mixed;boundary=%d\r\n\r\n--%[1]d\r\n%s\r\n--%[1]d--", i, content)
	}
	return []byte("--b\r\n" + content + "\r\n--b--\r\n")
}

func dimensions() []dimension {
	const (
		offer   = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n"
		request = "MESSAGE sip:a@example.org SIP/2.0\r\n"
		entry   = `<entry uri="sip:u#@example.org"/>`
	)
	var (
		xml     = by(func(data []byte) (*xmldoc.Element, error) { return xmldoc.Parse(data, "") })
		parts   = by(func(data []byte) (body.Parts, error) { return body.Parse("multipart/mixed;boundary=b", data) })
		signed  = by(func(data []byte) ([]byte, error) { return xmlsig.Open(xmlsig.Key{}, data) })
		toml    = by(func(data []byte) (*config.Config, error) { return config.Parse("a.toml", string(data)) })
		lines   = by(func(data []byte) (*script.Script, error) { return script.Load("-", bytes.NewReader(data), nil) })
		nested  = func(n int) []byte { return []byte(strings.Repeat("<a>", n) + strings.Repeat("</a>", n)) }
		headers = series(request, "X-#: y\r\n", "\r\n")
		list    = series("<resource-lists><list>", entry, "</list></resource-lists>")
	)
	return []dimension{
		{"XML size", series("<a>", "text", "</a>"), xml, 1000, xmldoc.MaxSize / 4, "4194304 bytes"},
		{"XML depth", nested, xml, 6, 100_000, "more than 64 deep"},
		{"XML elements", series("<a>", "<b/>", "</a>"), xml, 100, 0, ""},
		{"XML attributes", series("<a", ` b#=""`, "/>"), xml, 20, 0, ""},
		{"XML namespaces", series("<a", ` xmlns:b#="c"`, "/>"), xml, 20, 0, ""},
		{"XML nodes", series("<a", ` b=""`, "/>"), xml, 0, 400_000, "more than 400000 elements and attributes"},
		{"XML entities", series("<!DOCTYPE a [", `<!ENTITY e# "&e;&e;">`, "]><a>&e1;</a>"), xml, 0, 30, "DOCTYPE"},
		{"canonical XML", series(`<a xmlns:p="`+strings.Repeat("n", 500_000)+`">`, "<p:b/>", `<Signature><SignedInfo><Reference><Transforms>
			<Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></Transforms></Reference></SignedInfo></Signature></a>`), signed, 0, 4000, "16 times"},
		{"body parts", series("", "--b\r\nContent-Type: text/plain\r\n\r\nx\r\n", "--b--\r\n"), parts, 4, body.MaxParts + 1, "64"},
		{"nested bodies", nestedParts, parts, 0, 100, "nested"},
		{"SIP headers", headers, by(siptext.Parse), 30, 0, ""},
		{"SIP folded lines", series(request+"X: y\r\n", " and so on\r\n", "\r\n"), by(siptext.Parse), 100, siptext.MaxSize / 10, "1048576"},
		{"SDP lines", series(offer, "a=x-#:y\r\n", ""), by(sdp.Parse), 20, 10_000, "65536"},
		{"SDP streams", series(offer, "m=video 0 RTP/AVP 0\r\n", ""), by(sdp.Parse), 3, 0, ""},
		{"I_MESSAGE", series("\x01\x1a", "\x00", ""), by(mikey.Parse), 0, mikey.MaxSize, "16384"},
		{"KMS response", series("<KmsResponse>", " ", "</KmsResponse>"), by(kmsxml.Parse), 0, kmsxml.MaxSize, "1048576 bytes"},
		{"call targets", list, by(reslist.Parse), 10, reslist.MaxEntries + 1, "1000"},
		{"unanswered members", series("<mcpttinfo><mcptt-Params><anyExt>", "<non-acknowledged-user>sip:u#@example.org</non-acknowledged-user>",
			"</anyExt></mcptt-Params></mcpttinfo>"), by(mcpttinfo.Parse), 20, 0, ""},
		{"affiliations", series(`<presence entity="sip:a@example.org"><tuple id="c"><status>`, `<affiliation group="sip:g#@example.org"/>`,
			"</status></tuple></presence>"), by(pidf.Parse), 20, pidf.MaxEntries + 1, "1000"},
		{"participants", series(`<conference-info entity="sip:g@example.org"><users>`, `<user entity="sip:u#@example.org"/>`,
			"</users></conference-info>"), by(confinfo.Parse), 100, confinfo.MaxUsers + 1, "5000"},
		{"groups with keys", func(n int) []byte {
			return gktp.Subscription(strings.Fields(string(series("", "sip:g#@example.org ", "")(n)))).Part().Data
		}, by(gktp.ParseSubscription), 20, gktp.MaxGroups + 1, "1000"},
		{"location triggers", series("<location-info><Configuration><TriggeringCriteria>", `<PeriodicReport TriggerId="t#">5</PeriodicReport>`,
			"</TriggeringCriteria></Configuration></location-info>"), by(location.ParseDocument), 4, location.MaxTriggers + 1, "64"},
		{"group members", series(`<group><list-service uri="sip:g@example.org"><list>`, entry, "</list></list-service></group>"), by(config.ParseGroup), 100, 0, ""},
		{"track points", series("<gpx><trk><trkseg>", `<trkpt lat="1.#" lon="2"/>`, "</trkseg></trk></gpx>"), by(gpx.Parse), 100, 0, ""},
		{"contacts", series("[sip]\nproxy = \"udp://127.0.0.1:9\"\nparticipating_psi = \"sip:p@example.org\"\n[user]\nmcptt_id = \"sip:a@example.org\"\ncontacts = [",
			`"u#", `, "]\n"), toml, 50, 0, ""},
		{"script lines", series("lab alice\n", "alice: wait 1ms\n", ""), lines, 50, 100_000, "1048576 bytes"},
		{"script line", series("lab alice\nsay ", "a", "\n"), lines, 400, 5000, "4096"},
		{"script users", series("lab", " u#", "\n"), lines, 4, 101, "100"},
		{"decoded headers", headers, decode, 30, 0, ""},
		{"decoded XML", list, decode, 20, 0, ""},
	}
}

// allocated returns how many bytes f allocates. No other test may be running.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// poolSlack covers what package regexp allocates when its pool happens to be empty.
const poolSlack = 80 << 10

// Slices grow in steps, so twice the proportion is allowed. A square gives 100.
func TestCostGrowsInStepWithSize(t *testing.T) {
	for _, d := range dimensions() {
		if d.usual == 0 {
			continue
		}
		t.Run(d.name, func(t *testing.T) {
			cost := func(n int, reads uint64) uint64 {
				input := d.input(n)
				wiretest.OK(t, d.read(input)) // it may fill a cache
				return allocated(func() {
					for range reads {
						wiretest.OK(t, d.read(input))
					}
				}) / reads
			}
			// The race detector empties pools at random, which takes many reads to even out.
			if usual, tenfold := cost(d.usual, 40), min(cost(10*d.usual, 1), cost(10*d.usual, 1)); tenfold > 20*usual+poolSlack {
				t.Errorf("%d cost %d bytes, and ten times as many %d", d.usual, usual, tenfold)
			}
		})
	}
}

func BenchmarkGrowth(b *testing.B) {
	for _, d := range dimensions() {
		for _, n := range []int{d.usual, 10 * d.usual, 100 * d.usual} {
			input := d.input(n)
			if n == 0 || d.read(input) != nil {
				continue
			}
			b.Run(fmt.Sprint(d.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					wiretest.OK(b, d.read(input))
				}
			})
		}
	}
}
