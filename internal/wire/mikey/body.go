package mikey

import (
	"bytes"
	"encoding/base64"
	"errors"

	"github.com/mcptt/mcptt/internal/wire/body"
)

// Part returns a message as the application/mikey body that uploads a CSK.
func Part(message []byte) body.Part {
	return body.Part{Type: body.MIKEY, Data: base64.StdEncoding.AppendEncode(nil, message)}
}

// From returns the message among a SIP message's bodies, if there is one. The
// body may be base64 or binary.
func From(parts body.Parts) (message []byte, found bool, err error) {
	return body.Extract(parts, body.MIKEY, func(data []byte) ([]byte, error) {
		if bytes.HasPrefix(data, []byte{version, dataTypeSAKKE}) {
			return data, nil
		}
		digits := bytes.TrimRight(bytes.Join(bytes.Fields(data), nil), "=")
		message, err := base64.RawStdEncoding.AppendDecode(nil, digits)
		if err != nil {
			return nil, errors.New("the application/mikey body is neither an I_MESSAGE nor base64")
		}
		return message, nil
	})
}
