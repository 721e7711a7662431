package sdp

import (
	"errors"
	"fmt"
	"hash/fnv"
	"strconv"
	"strings"

	pion "github.com/pion/sdp/v3"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// section holds the lines that matter from the session level or from one stream.
type section struct {
	media      []string // the fields of the m-line
	connection string
	attributes []string
}

// unmarshal gets a description past pion/sdp, which refuses a whole body for
// one unknown proto, media type, bandwidth type or line letter (the floor
// stream's "udp" is such a proto), insists on the order of lines, and loses a
// last line that has no line end. So it sees only the lines that we need, in
// order, with stand-in m-lines whose real names are put back afterwards.
func unmarshal(data []byte) (*pion.SessionDescription, error) {
	origin, sections, err := split(string(data))
	if err != nil {
		return nil, err
	}
	lines := []string{"v=0", origin, "s=-"}
	for i, s := range sections {
		if i > 0 {
			lines = append(lines, "m=application "+s.media[1]+" UDP "+strings.Join(s.media[3:], " "))
		}
		if s.connection != "" {
			lines = append(lines, s.connection)
		}
		if i == 0 {
			lines = append(lines, "t=0 0")
		}
		lines = append(lines, s.attributes...)
	}
	var session pion.SessionDescription
	if err := session.UnmarshalString(strings.Join(lines, "\r\n") + "\r\n"); err != nil {
		// A syntax error quotes the whole body, key message and all.
		cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "sdp: "), `"`)
		return nil, fmt.Errorf("a line is malformed: %.80s", text.Printable(strings.TrimRight(cause, ": ")))
	}
	if len(session.MediaDescriptions) != len(sections)-1 {
		return nil, errors.New("an m-line is malformed")
	}
	for i, m := range session.MediaDescriptions {
		m.MediaName.Media, m.MediaName.Protos = sections[i+1].media[0], []string{sections[i+1].media[2]}
	}
	return &session, nil
}

// split returns the o-line, and the session level followed by each stream.
func split(source string) (origin string, sections []*section, err error) {
	origin = "o=- 0 0 IN IP4 0.0.0.0"
	current := &section{}
	sections = []*section{current}
	for line := range strings.Lines(source) {
		line = strings.TrimSpace(text.Printable(line))
		letter, value, _ := strings.Cut(line, "=")
		fields := strings.Fields(value)
		switch {
		case letter == "o" && len(fields) >= 3:
			origin = fmt.Sprintf("o=- %d %d IN IP4 0.0.0.0", originNumber(fields[1]), originNumber(fields[2]))
		case letter == "c":
			current.connection = "c=" + strings.ToUpper(strings.Join(fields, " "))
		case letter == "a" && value != "":
			current.attributes = append(current.attributes, line)
		case letter == "m" && len(fields) < 4:
			return "", nil, fmt.Errorf("%.60q lacks its port, protocol or format", line)
		case letter == "m":
			current = &section{media: fields}
			sections = append(sections, current)
		}
	}
	return origin, sections, nil
}

// originNumber reads a session ID or version. One that is no 64-bit number is
// hashed, so that a change to it still shows.
func originNumber(s string) uint64 {
	if n, err := strconv.ParseUint(s, 10, 64); err == nil {
		return n
	}
	hash := fnv.New64a()
	hash.Write([]byte(s))
	return hash.Sum64()
}
