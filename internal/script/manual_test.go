package script

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
)

func readManual(t *testing.T) string {
	t.Helper()
	manual, err := os.ReadFile("../../docs/scripts.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(manual)
}

func TestManualDescribesTheLanguage(t *testing.T) {
	manual := readManual(t)
	row := func(manual, name string) string {
		found := regexp.MustCompile("(?m)^\\|[^|]*`(USER: )?" + regexp.QuoteMeta(name) + "[` ].*").FindString(manual)
		if found == "" {
			t.Errorf("docs/scripts.md has no row for %s", name)
		}
		return found
	}
	for _, v := range verbs() {
		row(manual, v.Name)
	}
	for _, fault := range lab.Faults() {
		row(manual, string(fault))
	}
	for _, timer := range timers(&lab.Options{}) {
		row(manual, timer.name)
	}
	for _, option := range new(parser).groupOptions(&lab.Group{}) {
		if !strings.Contains(manual, "| `"+option.name) {
			t.Errorf("docs/scripts.md has no row for %s", option.name)
		}
	}
	_, shared, _ := strings.Cut(manual, "*Call fields*")
	shared, _, _ = strings.Cut(shared, "\n\n")
	ofCalls, ofOutcomes, _ := strings.Cut(shared, "*Outcome fields*")
	shorthand := strings.NewReplacer("call fields", ofCalls, "outcome fields", ofOutcomes)
	_, events, _ := strings.Cut(manual, "## Events")
	for _, e := range client.EventTypes() {
		described := shorthand.Replace(row(events, e.Name()))
		for _, f := range fieldsOf(e) {
			if !strings.Contains(described, "`"+f.name+"`") {
				t.Errorf("docs/scripts.md lacks the field %s of %s", f.name, e.Name())
			}
		}
	}
}

func TestManualsExampleRuns(t *testing.T) {
	t.Parallel()
	play(t, mustParse(t, "example", strings.Split(readManual(t), "```")[1], nil), Options{})
}
