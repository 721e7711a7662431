package trace

import (
	"bytes"
	"regexp"

	"github.com/mcptt/mcptt/internal/wire"
)

// The first group of each pattern is the secret. It may run to the end of a
// message that was cut short.
var (
	bearerHeader = regexp.MustCompile(`(?im)^(?:proxy-)?authorization[ \t]*:\s*bearer\s+(.*(?:\n[ \t].*)*)`)
	tokenElement = regexp.MustCompile(`(?is)<(?:[\w.-]+:)?mcptt-access-token(?:\s[^>]*[^/>]|\s)?>(.*?)(?:</(?:[\w.-]+:)?mcptt-access-token|\z)`)

	markup = regexp.MustCompile(`<!\[CDATA\[|\]\]>|</?[\w.:-]+[^<>]*>`)
)

// mask overwrites the bearer tokens in a SIP message or XML document with
// asterisks. Lengths stay as they are, so Content-Length stays true.
func mask(data []byte) {
	for _, pattern := range []*regexp.Regexp{bearerHeader, tokenElement} {
		for _, at := range pattern.FindAllSubmatchIndex(data, -1) {
			blankOut(data[at[2]:at[3]])
		}
	}
}

// blankOut spares white space and tags, so that a document stays well-formed.
func blankOut(secret []byte) {
	from := 0
	for _, tag := range append(markup.FindAllIndex(secret, -1), []int{len(secret), len(secret)}) {
		for i := from; i < tag[0]; i++ {
			if secret[i] > ' ' {
				secret[i] = '*'
			}
		}
		from = tag[1]
	}
}

// keep returns a packet that is fit to be stored: its Data is a masked copy.
func keep(p wire.Packet) wire.Packet {
	p.Data = bytes.Clone(p.Data)
	if p.Protocol == wire.SIP {
		mask(p.Data)
	}
	return p
}
