package explain

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/keys"
)

// sdp shows every line, with each stream's lines below its m-line.
func (w *work) sdp(data []byte) Node {
	root := branch("SDP")
	if len(data) > sdp.MaxSize {
		w.damage("RFC 4566 5", fmt.Errorf("the SDP is larger than the limit of %d bytes", sdp.MaxSize))
		return root
	}
	var lines []string
	section := &root
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		lines = append(lines, line)
		if strings.HasPrefix(line, "m=") {
			root.add(w.sdpLine(line))
			section = &root.Children[len(root.Children)-1]
		} else {
			section.add(w.sdpLine(line))
		}
	}
	d, err := sdp.Parse(data)
	switch {
	case errors.Is(err, sdp.ErrKeyMessage): // reported at its line
	case err != nil && section == &root: // it has no stream at all
		w.damage("RFC 4566 5", err)
	case err != nil: // it may be good SDP, but no call could use it
		w.find(check.All("TS 24.379 6.2.1", err.Error())...)
	default:
		w.find(check.SDP(d, lines)...)
		root.Value = fmt.Sprint("speech at ", d.Speech.Addr)
		if d.Floor != nil {
			root.Value += fmt.Sprint(" · floor control at ", d.Floor.Addr)
		}
	}
	return root
}

func (w *work) sdpLine(line string) Node {
	n := branch(line)
	words := strings.Fields(strings.Replace(line, ":", ": ", 1))
	switch first := strings.ToLower(words[0]); {
	case strings.HasPrefix(first, "m=") && len(words) >= 4:
		n.Note = streamNote(first, words[1], strings.ToUpper(words[2]), words[3])
	case first == "a=key-mgmt:" && len(words) > 1 && strings.EqualFold(words[1], "mikey"):
		n = branch("a=key-mgmt:mikey", w.encodedMIKEY([]byte(strings.Join(words[2:], "")), new(keys.PCK)))
	case first == "a=fmtp:" && len(words) > 1 && strings.EqualFold(words[1], "MCPTT"):
		for _, parameter := range sdp.SplitFloorParameters(strings.Join(words[2:], " ")) {
			name, value, _ := strings.Cut(parameter, "=")
			n.add(leaf(name, value).noted(sdp.FloorParameterMeaning(name)))
		}
	}
	return n
}

func streamNote(media, port, proto, format string) string {
	switch {
	case port == "0":
		return "declined"
	case media == "m=application" && strings.EqualFold(format, "MCPTT"):
		return "floor control"
	case media == "m=audio" && proto == "RTP/SAVP":
		return "speech, in SRTP"
	case media == "m=audio":
		return "speech"
	}
	return ""
}
