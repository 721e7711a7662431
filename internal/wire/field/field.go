// Package field reads the values of SIP header fields (RFC 3261 7.3.1 and 25):
// comma lists, parameters and addresses, with quoted strings respected.
package field

import "strings"

// List splits a value at the commas that are outside quotes and angle brackets.
func List(value string) []string { return split(value, ',') }

// Token returns a value without its parameters: "Auto" for "Auto;require".
func Token(value string) string {
	if parts := split(value, ';'); len(parts) > 0 {
		return parts[0]
	}
	return ""
}

// Param returns the unquoted value of a parameter, whose name may be in any
// letter case. Parameters of a URI in angle brackets are not searched.
func Param(value, name string) (string, bool) {
	for i, part := range split(value, ';') {
		key, v, _ := strings.Cut(part, "=")
		if i > 0 && strings.EqualFold(strings.TrimSpace(key), name) {
			return strings.Trim(strings.TrimSpace(v), `"`), true
		}
	}
	return "", false
}

// URI returns the URI of a name-addr or addr-spec, exactly as written.
func URI(value string) string {
	address := Token(value)
	if open := strings.LastIndexByte(address, '<'); open >= 0 {
		return strings.TrimSpace(strings.TrimSuffix(address[open+1:], ">"))
	}
	return address
}

// Bare returns a URI without its parameters and headers.
func Bare(uri string) string {
	host := strings.IndexByte(uri, '@') + 1
	if end := strings.IndexAny(uri[host:], ";?"); end >= 0 {
		return uri[:host+end]
	}
	return uri
}

func split(value string, separator byte) []string {
	var (
		parts             []string
		start             int
		quoted, bracketed bool
	)
	add := func(part string) {
		if part = strings.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	for i := 0; i < len(value); i++ {
		switch c := value[i]; {
		case quoted && c == '\\':
			i++
		case c == '"' && !bracketed:
			quoted = !quoted
		case quoted:
		case c == '<' || c == '>':
			bracketed = c == '<'
		case c == separator && !bracketed:
			add(value[start:i])
			start = i + 1
		}
	}
	add(value[start:])
	return parts
}
