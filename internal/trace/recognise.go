package trace

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"strings"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// message is some bytes whose format is known.
type message struct {
	format explain.Format
	data   []byte
}

var (
	// Hex as debuggers and analysers copy it: with 0x, colons, commas or white space.
	hexDecoration = text.Pattern(`(?i)\b0x|[\s:,]`)
	// The attribute around a base64 message, as copied from a description.
	keyAttribute = text.Pattern(`(?i)^(?:(?:a=)?key-mgmt:\s*)?mikey\s`)
	sdpLine      = text.Pattern(`^[a-z]=`)

	errUnrecognised = errors.New("it is not a SIP message, an XML or SDP body, a MIKEY message in base64, " +
		"a floor control packet in hex, or a pcap or pcapng capture")
)

// recognise finds the messages in a file that is no capture.
func recognise(data []byte) ([]message, error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if found := recogniseBinary(data); found != nil {
		return found, nil
	}
	source, err := text.Decode(data)
	source = strings.TrimLeft(source, " \t\n")
	trimmed := strings.TrimSpace(source)
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(data), []byte("<")) && bytes.IndexByte(data, 0) < 0: // it declares its own encoding
		return []message{{explain.XML, data}}, nil
	case err != nil:
		return nil, errUnrecognised
	case trimmed == "":
		return nil, errors.New("it is empty")
	case siptext.Starts([]byte(source + "\n")):
		return sipMessages([]byte(source)), nil
	case sdpLine().MatchString(trimmed) && !keyAttribute().MatchString(trimmed):
		return []message{{explain.SDP, []byte(source)}}, nil
	}
	for prefix, format := range map[string]explain.Format{"<": explain.XML, "--": explain.Multipart, "{": explain.JSON} {
		if strings.HasPrefix(trimmed, prefix) {
			return []message{{format, []byte(source)}}, nil
		}
	}
	return recogniseEncoded(trimmed)
}

func recogniseEncoded(source string) ([]message, error) {
	data, err := hex.DecodeString(hexDecoration().ReplaceAllString(source, ""))
	if errors.Is(err, hex.ErrLength) {
		return nil, errors.New("it has an odd number of hex digits")
	}
	if err != nil {
		digits := strings.Join(strings.Fields(keyAttribute().ReplaceAllString(source, "")), "")
		data, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(digits, "="))
	}
	if found := recogniseBinary(data); found != nil && err == nil {
		return found, nil
	}
	return nil, errUnrecognised
}

func recogniseBinary(data []byte) []message {
	const mikeySAKKE, application = "\x01\x1a", 204
	switch {
	case siptext.Starts(data):
		return sipMessages(data)
	case bytes.HasPrefix(data, []byte(mikeySAKKE)):
		return []message{{explain.MIKEY, data}}
	case wire.IsRTCP(data) && data[1] == application:
		return []message{{explain.Floor, data}}
	// Too much would pass for RTP, were its padding, extension and sources allowed.
	case mediaProtocol(data) == wire.RTP && (data[0] == 0x80 || wire.IsRTCP(data)):
		return []message{{explain.RTP, data}}
	}
	return nil
}

// sipMessages splits a file of one message or more. An editor may have changed
// its line ends, or its bodies without their Content-Length.
func sipMessages(data []byte) []message {
	if found, exact := splitByLength(data); exact {
		return found
	}
	if bytes.IndexByte(data, '\r') < 0 {
		if found, exact := splitByLength(bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n"))); exact {
			return found
		}
	}
	found := []message{{format: explain.SIP}}
	for line := range bytes.Lines(data) {
		if found[0].data != nil && siptext.Starts(line) {
			found = append(found, message{format: explain.SIP})
		}
		last := &found[len(found)-1]
		last.data = append(last.data, line...)
	}
	return found
}

func splitByLength(data []byte) (found []message, exact bool) {
	for len(data) > 0 {
		first, rest := siptext.Cut(data)
		if first == nil || len(first)+len(rest) < len(data) {
			return nil, false
		}
		found, data = append(found, message{explain.SIP, first}), bytes.TrimLeft(rest, " \t\r\n")
	}
	return found, true
}
