package script

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// elementTable reads from docs/conformance.md which elements of mcptt-info each
// scenario or test is said to use.
func elementTable() map[string][]string {
	_, section, _ := strings.Cut(string(must(os.ReadFile("../../docs/conformance.md"))), "## Elements of mcptt-info")
	section, _, _ = strings.Cut(section, "\n## ")
	table, element := map[string][]string{}, regexp.MustCompile("`<([\\w-]+)>`")
	for _, row := range regexp.MustCompile("(?m)^\\|(.*)\\| `([\\w-]+)` \\|$").FindAllStringSubmatch(section, -1) {
		for _, match := range element.FindAllStringSubmatch(row[1], -1) {
			table[row[2]] = append(table[row[2]], match[1])
		}
	}
	return table
}

// checkElements looks for each element in the messages themselves.
func (e *evidence) checkElements(t *testing.T, elements []string) {
	t.Helper()
	var all []client.Packet
	for _, packets := range e.sip {
		all = append(all, packets...)
	}
	bodies := regexp.MustCompile(`(?s)<mcpttinfo[ >].*?</mcpttinfo>`)
	for _, element := range elements {
		tag := regexp.MustCompile(`<(\w+:)?` + element + `[ />]`)
		if !slices.ContainsFunc(all, func(p client.Packet) bool { return slices.ContainsFunc(bodies.FindAll(p.Data, -1), tag.Match) }) {
			t.Errorf("docs/conformance.md says that this scenario uses <%s>, but no mcptt-info has it", element)
		}
	}
}

func TestTheTableHasEveryElement(t *testing.T) {
	var listed []string
	for _, elements := range elementTable() {
		listed = append(listed, elements...)
	}
	schema := must(xmldoc.Parse(wiretest.Sample(t, "signalling/xsd/mcptt-info.xsd"), "schema"))
	for _, e := range schema.Descendants("element") {
		if name := e.Attr("name"); name != "" && !slices.Contains(listed, name) {
			t.Errorf("docs/conformance.md has no row for <%s>", name)
		}
	}
}

func TestElementsBetweenServers(t *testing.T) {
	info := mcpttinfo.Info{
		Required: mcpttinfo.True, FloorState: mcpttinfo.FloorTaken,
		MulticastKeys: gktp.Keys{Payloads: []gktp.Payload{{ID: "first", Message: []byte{1, 0x1a}}}},
	}
	written := info.Marshal()
	wiretest.Equal(t, must(mcpttinfo.Parse(written)), info)
	shown := strings.Join(must(new(explain.Explainer).Explain(explain.XML, written)).Lines(), "\n")
	elements := elementTable()[t.Name()]
	if len(elements) == 0 {
		t.Error("docs/conformance.md lists no element for this test")
	}
	for _, want := range append(elements, "required: true", "floor-state: floor-taken") {
		if !strings.Contains(shown, want) {
			t.Errorf("decode does not show %s in:\n%s", want, shown)
		}
	}
}
