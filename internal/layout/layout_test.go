package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	module = "github.com/mcptt/mcptt/"
	root   = "../.."
)

// imports gives each part, with all below it, the other parts that it may
// import. Test files may import any part.
var imports = map[string][]string{
	"cmd/mcptt":       {"ui", "client", "audio", "keys", "config", "internal/wire", "internal/sipua", "internal/lab", "internal/script", "internal/trace", "internal/report", "internal/load"},
	"ui":              {"client", "config", "audio", "internal/script", "internal/trace"},
	"client":          {"audio", "keys", "config", "internal/wire", "internal/sipua"},
	"audio":           {},
	"keys":            {"internal/wire"},
	"config":          {"internal/wire"},
	"internal/wire":   {},
	"internal/sipua":  {"internal/wire"},
	"internal/lab":    {"audio", "keys", "config", "internal/wire", "internal/sipua", "internal/trace"},
	"internal/script": {"client", "audio", "keys", "config", "internal/wire", "internal/sipua", "internal/lab", "internal/trace", "internal/report"},
	"internal/trace":  {"internal/wire", "keys"},
	"internal/report": {"client", "internal/wire", "internal/trace"},
	"internal/load":   {"client", "audio", "config", "internal/wire", "internal/lab", "internal/trace", "internal/report"},

	// No part lists these, so only tests can import them.
	"internal/bench":      {},
	"internal/guards":     {},
	"internal/layout":     {},
	"internal/soak":       {},
	"internal/speechtest": {"audio"},
}

// partOf returns the part that holds a slash-separated path, or "".
func partOf(name string) string {
	for ; name != "."; name = path.Dir(name) {
		if _, ok := imports[name]; ok {
			return name
		}
	}
	return ""
}

// violations returns the project packages that a source file must not import.
func violations(t *testing.T, name string, source []byte) []string {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	var forbidden []string
	from := partOf(name)
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		imported, ours := strings.CutPrefix(imported, module)
		if to := partOf(imported); ours && to != from && !slices.Contains(imports[from], to) {
			forbidden = append(forbidden, imported)
		}
	}
	return forbidden
}

// Files are parsed rather than built, so that those behind build tags count too.
func TestImports(t *testing.T) {
	tree, checked := os.DirFS(root), 0
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		case partOf(name) == "":
			t.Errorf("%s is in no known part; add the part to this test and to docs/architecture.md", name)
			return nil
		}
		source, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		for _, imported := range violations(t, name, source) {
			t.Errorf("%s imports %s, but %s may import only %v", name, imported, partOf(name), imports[partOf(name)])
		}
		checked++
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d files: %v", checked, err)
	}
}

func TestViolationsAreFound(t *testing.T) {
	source := `package p; import ("os"; "` + module + `keys"; "` + module + `client/internal/floor"; "` + module + `internal/lab/relay")`
	got := violations(t, "internal/lab/registrar/p.go", []byte(source))
	if want := []string{"client/internal/floor"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTopLevelFolders(t *testing.T) {
	allowed := []string{"audio", "client", "cmd", "config", "docs", "internal", "keys", "ui", "bin"}
	entries, err := os.ReadDir(filepath.FromSlash(root))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		// Hidden folders are .ci, and those of git and editors.
		if name := entry.Name(); entry.IsDir() && name[0] != '.' && !slices.Contains(allowed, name) {
			t.Errorf("%s is not one of the top-level folders %v", name, allowed)
		}
	}
}
