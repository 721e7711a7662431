package ladder

import (
	"encoding/hex"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcptt/mcptt/internal/trace/explain"
)

// Opener explains rows. With the user's key files it checks signatures, but it
// shows no key. Its zero value has no key files.
type Opener struct {
	KeyFiles []string

	explainer *explain.Explainer
}

// Explain takes a row apart. An error is about the key files, and comes with
// all that is known without them.
func (o *Opener) Explain(r *Row) (explain.Explanation, error) {
	if r.Format() == "" {
		return explain.Explanation{Summary: r.Note}, nil
	}
	if o.explainer == nil {
		x, err := explain.New(o.KeyFiles...)
		if err != nil {
			e, _ := r.Explain(new(explain.Explainer))
			return e, err
		}
		o.explainer = x
	}
	e, err := r.Explain(o.explainer)
	for i, key := range e.Keys {
		if key.Secret != "" {
			hide(e.Fields, key.Secret)
			e.Keys[i].Secret = ""
		}
	}
	return e, err
}

func hide(nodes []explain.Node, secret string) {
	for i := range nodes {
		nodes[i].Value = strings.ReplaceAll(nodes[i].Value, secret, "opened, not shown")
		hide(nodes[i].Children, secret)
	}
}

// Raw returns the lines of a SIP message, or a dump of any other packet. They
// are not safe for a terminal.
func (r *Row) Raw() []string {
	switch {
	case r.Format() == explain.SIP:
		var lines []string
		for line := range strings.Lines(string(r.Data)) {
			if line = strings.TrimRight(line, "\r\n"); utf8.ValidString(line) {
				lines = append(lines, line)
			} else { // a binary body
				lines = append(lines, dump([]byte(line))...)
			}
		}
		return lines
	case r.Clear != nil:
		return slices.Concat([]string{"On the wire:"}, dump(r.Data), []string{"", "Decrypted:"}, dump(r.Clear))
	case r.Burst.Packets > 0:
		return append([]string{"The first packet:"}, dump(r.Data)...)
	}
	return dump(r.Data)
}

// dump has four digits of offset, which keeps its lines within 76 columns.
func dump(data []byte) (lines []string) {
	for line := range strings.Lines(hex.Dump(data)) {
		lines = append(lines, strings.TrimSuffix(line[4:], "\n"))
	}
	return lines
}
