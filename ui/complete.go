package ui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// complete extends the word before the cursor as far as its candidates agree,
// and lists them if they are several.
func (m *model) complete() {
	p := &m.prompt
	line := []rune(p.input.Value())
	head, tail := string(line[:p.input.Position()]), string(line[p.input.Position():])
	start := wordStart(head)
	before, word := strings.Fields(head[:start]), strings.TrimPrefix(head[start:], `"`)
	if strings.HasPrefix(word, "~/") {
		word = inHome(word)
	}
	choices := slices.DeleteFunc(m.candidates(before, word), func(c string) bool {
		return !strings.HasPrefix(strings.ToLower(c), strings.ToLower(word)) || slices.Contains(before, c)
	})
	if len(choices) == 0 {
		return
	}
	if common := commonStart(choices); len(common) >= len(word) {
		word = common
	}
	switch quoted := scenario.Quote(word); {
	case len(choices) == 1 && !strings.HasSuffix(word, "/"):
		word, tail = quoted+" ", strings.TrimPrefix(tail, " ")
	case word != "" && quoted != word: // there is more to come, so the quote stays open
		word = strings.TrimSuffix(quoted, `"`)
	}
	if len(choices) > 1 {
		for _, c := range choices {
			p.choices = append(p.choices, c[strings.LastIndexByte(strings.TrimSuffix(c, "/"), '/')+1:])
		}
	}
	head = head[:start] + word
	p.input.SetValue(head + tail)
	p.input.SetCursor(len([]rune(head)))
}

// wordStart finds the last word of a line, which an open quote lets have spaces.
func wordStart(line string) int {
	if strings.Count(line, `"`)%2 == 1 {
		return strings.LastIndexByte(line, '"')
	}
	return strings.LastIndexByte(line, ' ') + 1
}

// candidates returns the words that may follow those before. They come from the
// verb's usage, so a new verb or option is completed with no change here.
func (m *model) candidates(before []string, begun string) []string {
	var words []string
	if len(before) == 0 {
		for _, v := range m.verbs {
			words = append(words, v.Name)
		}
		return words
	}
	for _, word := range strings.FieldsFunc(m.usage(before[0]), func(r rune) bool { return strings.ContainsRune(" []|…", r) }) {
		switch {
		case word == "ALIAS", word == "TARGET" && slices.Contains(before, "--alias"):
			for _, a := range m.services.aliases {
				words = append(words, a.Name)
			}
		case word == "TARGET", word == "USER":
			words = append(words, m.directory.names...)
		case word == "GROUP":
			for _, g := range m.directory.groups {
				words = append(words, g.Name)
			}
		case word == "EVENT":
			for _, e := range client.EventTypes() {
				words = append(words, e.Name())
			}
		case word == "FILE":
			words = append(words, fileNames(begun, !strings.EqualFold(before[0], "save"))...)
		case !strings.ContainsFunc(word, unicode.IsUpper) && !strings.EqualFold(word, before[0]):
			words = append(words, word)
		}
	}
	return words
}

// fileNames returns the paths that begin so, with a slash after a folder's. It
// looks at no more than the first 10,000 entries of a folder.
func fileNames(begun string, onlySound bool) (paths []string) {
	const most = 10_000
	dir, start := filepath.Split(begun)
	// With the dot, a pipe is refused at once and not waited for.
	folder, err := os.Open(dir + ".")
	if err != nil {
		return nil
	}
	defer folder.Close()
	names, _ := folder.Readdirnames(most) // those before an error will do
	slices.Sort(names)
	for _, name := range names {
		hidden := name[0] == '.' && start == ""
		if hidden || name != draw.Inert(name) || !strings.HasPrefix(strings.ToLower(name), strings.ToLower(start)) {
			continue
		}
		if info, err := os.Stat(dir + name); err == nil && info.IsDir() {
			paths = append(paths, dir+name+"/")
		} else if !onlySound || isWAV(name) {
			paths = append(paths, dir+name)
		}
	}
	return paths
}

func isWAV(name string) bool { return strings.EqualFold(filepath.Ext(name), ".wav") }

// usage returns the synopsis of a verb, or "" if there is no such verb.
func (m *model) usage(name string) string {
	for _, v := range m.verbs {
		if strings.EqualFold(v.Name, name) {
			return v.Usage
		}
	}
	return ""
}

func commonStart(words []string) string {
	start := []rune(words[0])
	for _, word := range words {
		for !strings.HasPrefix(word, string(start)) {
			start = start[:len(start)-1]
		}
	}
	return string(start)
}
