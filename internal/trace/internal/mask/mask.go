// Package mask hides bearer tokens.
package mask

import "regexp"

// The first group of each pattern is the secret. It may run to the end of a
// message that was cut short.
var (
	bearerHeader = regexp.MustCompile(`(?im)^(?:proxy-)?authorization[ \t]*:\s*bearer\s+(.*(?:\n[ \t].*)*)`)
	tokenElement = regexp.MustCompile(`(?is)<(?:[\w.-]+:)?mcptt-access-token(?:\s[^>]*[^/>]|\s)?>(.*?)(?:</(?:[\w.-]+:)?mcptt-access-token|\z)`)

	markup = regexp.MustCompile(`<!\[CDATA\[|\]\]>|</?[\w.:-]+[^<>]*>`)
)

// Tokens overwrites the bearer tokens in a SIP message or XML document with
// asterisks. Lengths stay as they are, so Content-Length stays true.
func Tokens(data []byte) {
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
