package explain

import (
	"bytes"
	"fmt"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/internal/trace/internal/mask"
	"github.com/mcptt/mcptt/internal/trace/internal/recent"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys"
)

const maxClientKeys = 1 << 12

// Explainer explains messages. It remembers each client-server key that it has
// opened, to decrypt the floor control that follows. It is not safe for
// concurrent use. Its zero value has no key files.
type Explainer struct {
	keyFiles   []string
	clientKeys recent.Map[keys.ID, keys.Key]
}

// New returns an Explainer that checks signatures and opens keys with the KMS
// responses in the files.
func New(keyFiles ...string) (*Explainer, error) {
	for _, name := range keyFiles {
		document, err := text.ReadFile(name, kmsxml.MaxSize)
		if err != nil {
			return nil, err
		}
		if _, err := kmsxml.Parse([]byte(document)); err != nil {
			return nil, fmt.Errorf("key file %s: %w", text.Printable(name), err)
		}
	}
	return &Explainer{keyFiles, recent.Map[keys.ID, keys.Key]{Size: maxClientKeys}}, nil
}

// Explain takes a message apart as far as it can. An error is about the key
// files, never about the message, and comes with all that is known without them.
func (x *Explainer) Explain(format Format, data []byte) (Explanation, error) {
	w := &work{Explainer: x, Explanation: Explanation{Format: format, Fields: []Node{}}, found: map[check.Finding]bool{}}
	var root Node
	switch format {
	case SIP:
		root = w.sip(masked(data))
	case Multipart:
		root = w.multipart(masked(data))
	case SDP:
		root = w.sdp(data)
	case XML:
		root = w.document(data)
	case MIKEY:
		root = w.mikey(data, nil)
	case Floor:
		root = w.floor(data)
	case RTP:
		root = w.rtp(data)
	case JSON:
		root = w.json(data)
	}
	neutralise(&root)
	w.Summary, w.Fields = root.Name, append(w.Fields, root.Children...)
	if root.Value != "" {
		w.Summary += "  " + root.Value
	}
	return w.Explanation, w.keyErr
}

// work is one explanation in the making. Each format's method returns a node
// whose name and value sum it up.
type work struct {
	*Explainer
	Explanation
	found   map[check.Finding]bool
	nesting int // of resource lists in one another
	keyErr  error
}

// find notes each finding once, as the entries of a list repeat their faults.
func (w *work) find(findings ...check.Finding) {
	for _, f := range findings {
		if !w.found[f] {
			w.found[f], w.Findings = true, append(w.Findings, f)
		}
	}
}

func (w *work) damage(clause string, err error) {
	w.Damaged = true
	w.find(check.All(clause, err.Error())...)
}

func masked(data []byte) []byte {
	data = bytes.Clone(data)
	mask.Secrets(data)
	return data
}

// neutralise is the one place where a tree's text is made safe.
func neutralise(n *Node) {
	n.Name, n.Value, n.Note = text.Printable(n.Name), text.Printable(n.Value), text.Printable(n.Note)
	for i := range n.Children {
		neutralise(&n.Children[i])
	}
}

func leaf(name string, value any) Node { return Node{Name: name, Value: fmt.Sprint(value)} }

func branch(name string, children ...Node) Node { return Node{Name: name, Children: children} }

func (n Node) noted(note string) Node {
	n.Note = note
	return n
}

func (n *Node) add(children ...Node) { n.Children = append(n.Children, children...) }

func size(data []byte) string { return fmt.Sprint(len(data), " bytes") }

// octets shows bytes in hex, and only the first of many.
func octets(name string, data []byte) Node {
	const whole, shown = 32, 16
	if len(data) > whole {
		return Node{Name: name, Value: fmt.Sprintf("%x…", data[:shown]), Note: size(data)}
	}
	return Node{Name: name, Value: fmt.Sprintf("%x", data)}
}
