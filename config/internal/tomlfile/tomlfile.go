// Package tomlfile flattens a TOML document into dotted keys with their text
// and line numbers, which a decoder into structs would lose. Start with [Parse].
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// Entry is one key with its value.
type Entry struct {
	Key   string // dotted, with its table
	Line  int
	Items []string // one, unless Array is set
	Array bool
}

// Error is a fault in the document's form.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return e.Message }

// Parse returns the entries in document order, or an [*Error]. Arrays may hold
// only strings, numbers and booleans.
func Parse(document string) ([]Entry, error) {
	data := []byte(document)
	r := reader{data: data, line: 1}
	var parser unstable.Parser
	parser.Reset(data)
	table := ""
	for parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			if err := r.keyValue(table, node); err != nil {
				return nil, err
			}
			continue
		}
		table = r.key(node) + "."
		if node.Kind == unstable.ArrayTable {
			return nil, &Error{r.line, "a table cannot be repeated; write its name in single brackets"}
		}
	}
	if parser.Error() != nil {
		return nil, syntaxError(data, parser.Error())
	}
	return r.entries, nil
}

// syntaxError has the decoder locate the fault, which it can do even at the end
// of the document. The line is not quoted, as it may hold a password.
func syntaxError(data []byte, cause error) error {
	line := 1
	if located, ok := errors.AsType[*toml.DecodeError](toml.Unmarshal(data, &struct{}{})); ok {
		line, _ = located.Position()
	}
	if lines := bytes.Split(data, []byte("\n")); line <= len(lines) && bytes.ContainsRune(lines[line-1], '\u00A0') {
		return &Error{line, "not valid TOML, and it has a no-break space, as text from web pages may; type the line again"}
	}
	return &Error{line, fmt.Sprintf(`not valid TOML (%v); write [table] or key = value, with text in straight "quotes"`, cause)}
}

type reader struct {
	data         []byte
	offset, line int // of the latest key
	entries      []Entry
}

// key returns the node's dotted key and advances to its line.
func (r *reader) key(node *unstable.Node) string {
	var parts []string
	for it := node.Key(); it.Next(); {
		part := it.Node()
		parts = append(parts, string(part.Data))
		r.line += bytes.Count(r.data[r.offset:part.Raw.Offset], []byte("\n"))
		r.offset = int(part.Raw.Offset)
	}
	return strings.Join(parts, ".")
}

func (r *reader) keyValue(table string, node *unstable.Node) error {
	key := table + r.key(node)
	entry := Entry{Key: key, Line: r.line}
	switch value := node.Value(); value.Kind {
	case unstable.InlineTable:
		for it := value.Children(); it.Next(); {
			if err := r.keyValue(key+".", it.Node()); err != nil {
				return err
			}
		}
		return nil
	case unstable.Array:
		entry.Array = true
		for it := value.Children(); it.Next(); {
			if kind := it.Node().Kind; kind == unstable.Array || kind == unstable.InlineTable {
				return &Error{r.line, `a list cannot hold lists or tables; write it like ["a", "b"]`}
			}
			entry.Items = append(entry.Items, scalar(it.Node()))
		}
	default:
		entry.Items = []string{scalar(value)}
	}
	r.entries = append(r.entries, entry)
	return nil
}

// scalar returns a value's text, with integers in plain decimal.
func scalar(node *unstable.Node) string {
	if node.Kind == unstable.Integer {
		if n, err := strconv.ParseInt(string(node.Data), 0, 64); err == nil {
			return strconv.FormatInt(n, 10)
		}
	}
	return string(node.Data)
}

// Quote writes text without control characters as a TOML string.
func Quote(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(s) + `"`
}
