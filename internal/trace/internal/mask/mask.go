// Package mask hides bearer tokens, what a digest reveals of a password, and the
// keys in a KMS response.
package mask

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/text"
)

const secretNames = `(?:[\w.-]+:)?(?:mcptt-access-token|UserDecryptKey|UserSigningKeySSK)`

var secretName = text.Pattern(`(?i)^` + secretNames + `$`)

// IsSecret reports whether an XML element of that name holds a secret.
func IsSecret(name string) bool { return secretName().MatchString(name) }

// The first group of each pattern is the secret. It may run to the end of a
// message that was cut short.
var (
	bearerHeader  = text.Pattern(`(?im)^(?:proxy-)?authorization[ \t]*:\s*bearer\s+(.*(?:\n[ \t].*)*)`)
	secretElement = text.Pattern(`(?is)<` + secretNames + `(?:\s[^>]*[^/>]|\s)?>(.*?)(?:</` + secretNames + `|\z)`)

	// With a proof and its inputs, a password could be guessed offline.
	digestHeader = text.Pattern(`(?im)^(?:(?:proxy-)?authorization[ \t]*:\s*digest\s|(?:proxy-)?authentication-info[ \t]*:).*(?:\n[ \t].*)*`)
	digestProof  = text.Pattern(`(?i)[\s,:](?:response|rspauth|cnonce)\s*=\s*"?([^",\s]*)`)

	markup = text.Pattern(`<!\[CDATA\[|\]\]>|</?[\w.:-]+[^<>]*>`)
)

// Secrets overwrites the secrets in a SIP message or XML document with
// asterisks. Lengths stay as they are, so Content-Length stays true.
func Secrets(data []byte) {
	// The patterns are slow, and most messages have none of their words.
	lower := bytes.ToLower(data)
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(w string) bool { return bytes.Contains(lower, []byte(w)) })
	}
	if has("bearer") {
		blankAll(bearerHeader(), data)
	}
	if has("access-token", "decryptkey", "signingkey") {
		blankAll(secretElement(), data)
	}
	if has("digest", "authentication-info") {
		for _, header := range digestHeader().FindAll(data, -1) {
			blankAll(digestProof(), header)
		}
	}
}

func blankAll(pattern *regexp.Regexp, data []byte) {
	for _, at := range pattern.FindAllSubmatchIndex(data, -1) {
		blankOut(data[at[2]:at[3]])
	}
}

// blankOut spares white space and tags, so that a document stays well-formed.
func blankOut(secret []byte) {
	from := 0
	for _, tag := range append(markup().FindAllIndex(secret, -1), []int{len(secret), len(secret)}) {
		for i := from; i < tag[0]; i++ {
			if secret[i] > ' ' {
				secret[i] = '*'
			}
		}
		from = tag[1]
	}
}
