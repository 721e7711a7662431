package body

import (
	"bytes"
	"crypto/sha256"
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Marshal joins parts into a message's content. Several go as multipart/mixed.
// One goes bare: the caller then writes its Disposition and ID, if it has them,
// as headers of the message. None gives no type and no data.
func Marshal(parts Parts) (contentType string, data []byte) {
	switch len(parts) {
	case 0:
		return "", nil
	case 1:
		return text.Printable(parts[0].Type), parts[0].Data
	}
	boundary := boundaryFor(parts)
	var out bytes.Buffer
	for _, p := range parts {
		fmt.Fprintf(&out, "--%s\r\nContent-Type: %s\r\n", boundary, text.Printable(p.Type))
		if p.Disposition != "" {
			fmt.Fprintf(&out, "Content-Disposition: %s\r\n", text.Printable(p.Disposition))
		}
		if p.ID != "" {
			fmt.Fprintf(&out, "Content-ID: <%s>\r\n", text.Printable(bareID(p.ID)))
		}
		fmt.Fprintf(&out, "\r\n%s\r\n", p.Data)
	}
	fmt.Fprintf(&out, "--%s--\r\n", boundary)
	return Multipart + ";boundary=" + boundary, out.Bytes()
}

// boundaryFor derives the boundary from the content, which cannot contain its
// own hash. The same parts so always give the same bytes.
func boundaryFor(parts Parts) string {
	hash := sha256.New()
	for _, p := range parts {
		hash.Write(p.Data)
	}
	return fmt.Sprintf("mcptt-%x", hash.Sum(nil)[:10])
}
