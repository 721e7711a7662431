package field

import "strings"

// compactNames are the one-letter header names of RFC 3261 7.3.3 and later RFCs.
var compactNames = map[string]string{
	"a": "Accept-Contact", "b": "Referred-By", "c": "Content-Type", "d": "Request-Disposition",
	"e": "Content-Encoding", "f": "From", "i": "Call-ID", "j": "Reject-Contact", "k": "Supported",
	"l": "Content-Length", "m": "Contact", "o": "Event", "r": "Refer-To", "s": "Subject",
	"t": "To", "u": "Allow-Events", "v": "Via", "x": "Session-Expires", "y": "Identity",
}

// LongName returns the full form of a compact header name, and any other name as it is.
func LongName(name string) string {
	if len(name) == 1 {
		if long, ok := compactNames[strings.ToLower(name)]; ok {
			return long
		}
	}
	return name
}
