package script

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"text/template"

	"github.com/mcptt/mcptt/internal/lab/choice"
)

// A file NAME.mcptt is one scenario. A file NAME.tmpl is a template for a
// family of them, each of which starts at a line "=== NAME".
//
//go:embed scenarios
var scenarioFiles embed.FS

// tourName is the scenario that introduces the product.
const tourName = "tour"

// Scenario is a built-in script.
type Scenario struct {
	Name    string
	Summary string
	Source  string
}

// Script parses the scenario.
func (s Scenario) Script() (*Script, error) { return Parse(s.Name, s.Source, nil) }

// Scenarios lists the built-in scenarios. All can run side by side.
func Scenarios() []Scenario {
	var list []Scenario
	for _, file := range must(fs.Glob(scenarioFiles, "scenarios/*")) {
		source := string(must(scenarioFiles.ReadFile(file)))
		if name, plain := strings.CutSuffix(path.Base(file), ".mcptt"); plain {
			list = append(list, newScenario(name, source))
		} else {
			list = append(list, expand(source)...)
		}
	}
	return list
}

// FindScenario returns the built-in scenario with a name, or an error that
// suggests one.
func FindScenario(name string) (Scenario, error) {
	var names []string
	for _, s := range Scenarios() {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	if near := choice.Nearest(name, names); near != "" {
		return Scenario{}, fmt.Errorf("unknown scenario %q; did you mean %q? \"mcptt demo --list\" names them all", name, near)
	}
	return Scenario{}, fmt.Errorf("unknown scenario %q; \"mcptt demo --list\" names them all", name)
}

// Tour returns the captioned scenario that shows what the product does.
func Tour() Scenario { return must(FindScenario(tourName)) }

func newScenario(name, source string) Scenario {
	first, _, _ := strings.Cut(source, "\n")
	return Scenario{Name: name, Summary: strings.TrimPrefix(first, "# "), Source: source}
}

// expand makes a family of scenarios from its template. The function "each"
// lists the values of one dimension.
func expand(source string) []Scenario {
	each := func(values ...string) []string { return values }
	t := must(template.New("").Funcs(template.FuncMap{"each": each}).Parse(source))
	var out strings.Builder
	must(t, t.Execute(&out, nil))
	var family []Scenario
	for _, member := range strings.Split("\n"+out.String(), "\n=== ")[1:] {
		name, source, _ := strings.Cut(member, "\n")
		family = append(family, newScenario(name, strings.TrimSpace(source)+"\n"))
	}
	return family
}

// must is for work on the embedded files, which the tests show cannot fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
