// Package explain takes a message apart into a tree of named values, which the
// screen, text and JSON all show alike.
//
// Make an [Explainer] with [New], and give it each message. There is a file for
// each format, and formats call one another as their messages nest.
package explain

import (
	"strings"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/keys"
)

// Format says what kind of message some bytes are.
type Format string

// The formats. Each wire.Protocol is one of them.
const (
	SIP       Format = "sip"
	Multipart Format = "multipart" // from its first boundary on
	SDP       Format = "sdp"
	XML       Format = "xml"
	MIKEY     Format = "mikey" // binary
	Floor     Format = "floor"
	RTP       Format = "rtp" // or RTCP
	JSON      Format = "json"
)

// Explanation is one message taken apart. Its strings are safe for a terminal.
// It holds no bearer token, and no key unless key files opened one.
type Explanation struct {
	Format   Format          `json:"format"`
	Summary  string          `json:"summary"`
	Fields   []Node          `json:"fields"`
	Findings []check.Finding `json:"findings,omitempty"`
	Keys     []Key           `json:"keys,omitempty"`
	// Damaged is set if a part could not be read at all. A finding says why.
	Damaged bool `json:"damaged,omitempty"`
}

// Node is a header, a body, an element, a payload or a field.
type Node struct {
	Name     string `json:"name"`
	Value    string `json:"value,omitempty"`
	Note     string `json:"note,omitempty"` // what the value means
	Children []Node `json:"children,omitempty"`
}

// Key is the outcome for one I_MESSAGE. An unreadable one has no ID.
type Key struct {
	ID        string       `json:"key_id"`
	Purpose   string       `json:"purpose"`
	Signature keys.Verdict `json:"signature"`
	Signer    string       `json:"signer,omitempty"`
	KMS       string       `json:"kms,omitempty"` // the signer's
	Secret    string       `json:"key,omitempty"` // in hex
}

// Lines returns the tree, indented, and then the findings, each behind "!".
func (e Explanation) Lines() []string {
	lines := appendLines(nil, e.Fields, "")
	for _, finding := range e.Findings {
		lines = append(lines, "! "+finding.String())
	}
	return lines
}

func appendLines(lines []string, nodes []Node, indent string) []string {
	for _, n := range nodes {
		lines = appendLines(append(lines, indent+n.String()), n.Children, indent+"  ")
	}
	return lines
}

// String returns the node without its children, as "name: value  (note)".
func (n Node) String() string {
	s := strings.TrimSuffix(n.Name+": "+n.Value, ": ")
	if n.Note != "" {
		s += "  (" + n.Note + ")"
	}
	return s
}
