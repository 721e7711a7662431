package explain

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/warning"
	"github.com/mcptt/mcptt/keys"
)

func (w *work) sip(data []byte) Node {
	m, err := siptext.Parse(data)
	if err != nil {
		w.damage("RFC 3261 7", err)
		return leaf("Not SIP", size(data))
	}
	root := branch(m.Method, leaf("Request", m.Method+" "+m.URI))
	if m.Method == "" {
		status := fmt.Sprint(m.Status, " ", m.Reason)
		root = branch(status, leaf("Response", status))
	}
	headers := branch("Headers")
	for _, h := range m.Headers {
		headers.add(header(h.Name, h.Value))
	}
	for _, line := range m.BadLines {
		headers.add(leaf("Not a header", line))
	}
	root.add(headers)

	parts, err := m.Bodies()
	w.find(check.SIP(m, parts)...)
	if length, _ := m.ContentLength(); length > 0 && len(m.Content) == 0 {
		w.Damaged = true // the body is cut off
	}
	if err != nil {
		w.damage("RFC 3261 7.4", err)
		root.add(plainText("Body", m.Content))
	}
	root.add(w.bodies(parts)...)
	return root
}

func header(name, value string) Node {
	n := leaf(name, value)
	token := strings.ToLower(field.Token(value))
	switch strings.ToLower(name) {
	case "authorization", "proxy-authorization":
		if strings.HasPrefix(token, "bearer ") {
			n.Value, n.Note = "Bearer", hidden
		}
	case "answer-mode":
		n.Note = map[string]string{"auto": "asks for automatic commencement", "manual": "asks for manual commencement"}[token]
	case "priv-answer-mode":
		n.Note = map[string]string{"auto": "forces automatic commencement", "manual": "forces manual commencement"}[token]
	case "contact":
		if _, isFocus := field.Param(value, "isfocus"); isFocus {
			n.Note = "the MCPTT session identity"
		}
	case "session-expires":
		refresher, _ := field.Param(value, "refresher")
		n.Note = map[string]string{"uac": "the request's sender refreshes", "uas": "the request's receiver refreshes"}[strings.ToLower(refresher)]
	case "target-dialog":
		n.Note = "the pre-established session"
	case "warning":
		for _, sent := range warning.Parse(value) {
			if standard := warning.New(sent.Code); standard.Text != "" && standard != sent {
				n.Note = "TS 24.379 has: " + standard.String()
			}
		}
	}
	return n
}

// multipart reads a body that was saved without its Content-Type.
func (w *work) multipart(data []byte) Node {
	first, _, _ := bytes.Cut(bytes.TrimSpace(data), []byte("\n"))
	boundary := bytes.TrimPrefix(bytes.TrimSpace(first), []byte("--"))
	parts, err := body.Parse(fmt.Sprintf(`%s;boundary="%s"`, body.Multipart, boundary), data)
	if err != nil {
		w.damage("RFC 2046 5.1", err)
	}
	return branch("Multipart body", w.bodies(parts)...)
}

func (w *work) bodies(parts body.Parts) []Node {
	var nodes []Node
	for _, p := range parts {
		n := leaf("Body", p.Type)
		if p.Disposition != "" {
			n.add(leaf("Content-Disposition", p.Disposition))
		}
		if p.ID != "" {
			n.add(leaf("Content-ID", p.ID))
		}
		n.add(w.content(p)...)
		nodes = append(nodes, n)
	}
	return nodes
}

func (w *work) content(p body.Part) []Node {
	switch {
	case p.Is(body.SDP):
		return w.sdp(p.Data).Children
	case p.Is(body.MIKEY):
		return []Node{w.encodedMIKEY(p.Data, new(keys.CSK))}
	case p.Is(body.MCPTTInfo) && p.Type != body.MCPTTInfo:
		w.find(check.All("TS 24.379 F.1", "the type of the mcptt-info body lacks +xml")...)
		fallthrough
	case strings.HasSuffix(p.Type, "xml"), p.Is(body.ResourceLists):
		return w.document(p.Data).Children
	}
	return []Node{plainText("Content", p.Data)}
}

// encodedMIKEY explains a message in base64 or binary.
func (w *work) encodedMIKEY(encoded []byte, purpose *keys.Purpose) Node {
	message, _, err := mikey.From(body.Parts{{Type: body.MIKEY, Data: encoded}})
	if err != nil {
		return w.badMIKEY(errNotBase64)
	}
	return w.mikey(message, purpose)
}

// plainText shows content of no known format by its lines, or else in hex.
func plainText(name string, data []byte) Node {
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return octets(name, data)
	}
	n := leaf(name, size(data))
	for line := range bytes.Lines(masked(data)) {
		n.add(branch("| " + string(bytes.TrimRight(line, "\r\n"))))
	}
	return n
}
