package body

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Limits on what Parse accepts.
const (
	MaxParts   = 64
	maxNesting = 4
)

// Parse splits a message's content. A multipart gives its parts, with nested
// ones flattened; any other type gives one part; empty content gives none.
// A lone part's Disposition and ID are headers of the message itself, and are
// left for the caller to fill in.
func Parse(contentType string, data []byte) (Parts, error) {
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, nil
	}
	if bareType(contentType) == "" {
		return nil, errors.New("the body has no Content-Type")
	}
	parts, err := appendPart(nil, Part{Type: contentType, Data: data}, 0)
	if err != nil {
		// The MIME reader's errors quote the input, which may hold a token.
		cause, _, _ := strings.Cut(err.Error(), `"`)
		return nil, fmt.Errorf("bad multipart body: %.80s", text.Printable(strings.TrimRight(cause, ": ")))
	}
	return parts, nil
}

// boundaryParameter also takes values that ought to be quoted and are not.
var boundaryParameter = text.Pattern(`(?i);\s*boundary\s*=\s*(?:"([^"]+)"|([^";\s]+))`)

func appendPart(parts Parts, p Part, nesting int) (Parts, error) {
	if !strings.HasPrefix(bareType(p.Type), "multipart/") {
		if len(parts) == MaxParts {
			return nil, fmt.Errorf("it has more than %d parts", MaxParts)
		}
		p.Type = text.Printable(bareType(p.Type))
		return append(parts, p), nil
	}
	if nesting == maxNesting {
		return nil, fmt.Errorf("it is nested more than %d deep", maxNesting)
	}
	boundary := boundaryParameter().FindStringSubmatch(p.Type)
	if boundary == nil {
		return nil, errors.New("its Content-Type names no boundary")
	}
	reader := multipart.NewReader(bytes.NewReader(p.Data), boundary[1]+boundary[2])
	// The reader also reports a proper end if the data stops in a part's headers.
	closed := bytes.Contains(p.Data, []byte("--"+boundary[1]+boundary[2]+"--"))
	for {
		child, err := readPart(reader)
		switch {
		case err == io.EOF && closed: //nolint:errorlint // only the bare value means a proper end
			return parts, nil
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return nil, errors.New("it ends before its closing boundary")
		case err != nil:
			return nil, err
		}
		if parts, err = appendPart(parts, child, nesting+1); err != nil {
			return nil, err
		}
	}
}

func readPart(reader *multipart.Reader) (Part, error) {
	raw, err := reader.NextPart()
	if err != nil {
		return Part{}, err
	}
	var content io.Reader = raw
	if strings.EqualFold(raw.Header.Get("Content-Transfer-Encoding"), "base64") {
		content = base64.NewDecoder(base64.StdEncoding, raw)
	}
	p := Part{
		Type:        raw.Header.Get("Content-Type"),
		Disposition: text.Printable(raw.Header.Get("Content-Disposition")),
		ID:          text.Printable(bareID(raw.Header.Get("Content-ID"))),
	}
	if bareType(p.Type) == "" {
		p.Type = "text/plain" // RFC 2046 5.1
	}
	p.Data, err = io.ReadAll(content)
	return p, err
}
