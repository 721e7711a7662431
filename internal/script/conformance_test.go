package script

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestConformancePageNamesWhatExists(t *testing.T) {
	tree, scenarios := os.DirFS("../.."), Scenarios()
	var tests strings.Builder
	err := fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(tree, name)
		tests.Write(source)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	tables, _, _ := strings.Cut(string(must(fs.ReadFile(tree, "docs/conformance.md"))), "## Where the text")
	_, guards, _ := strings.Cut(string(must(fs.ReadFile(tree, "docs/security.md"))), "| Attempt |")
	guards, _, _ = strings.Cut(guards, "\n\n")
	_, limits, _ := strings.Cut(string(must(fs.ReadFile(tree, "docs/limits.md"))), "| Test |")
	limits, _, _ = strings.Cut(limits, "\n\n")
	names := regexp.MustCompile("`([\\w*-]{2,})`").FindAllStringSubmatch(tables+guards+limits, -1)
	if len(names) < 100 {
		t.Errorf("found only %d names", len(names))
	}
	for _, match := range names {
		name := match[1]
		isScenario := slices.ContainsFunc(scenarios, func(s Scenario) bool { return must(path.Match(name, s.Name)) })
		if !isScenario && !strings.Contains(tests.String(), "\nfunc "+name+"(") {
			t.Errorf("docs/conformance.md, security.md or limits.md names %s, which is neither a scenario nor a test", name)
		}
	}
}
