package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/trace/internal/pcap"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Decoded is one message of a file.
type Decoded struct {
	explain.Explanation
	// Rung is the message's place in its capture. From any other file it has no
	// time and no parties.
	Rung Rung
}

// File is a file whose messages have been found.
type File struct {
	Capture bool
	pcap.Counts
	// Damage says why a capture could not be read to its end, or is nil.
	Damage error

	entries []Entry
}

// Decode finds the messages in a capture, or in a file that holds SIP messages,
// an XML, SDP or multipart body, JSON, or one binary message, be it raw or in hex
// or base64. It goes by content alone.
func Decode(r io.Reader) (*File, error) {
	buffered := bufio.NewReader(r)
	if head, _ := buffered.Peek(pcap.MagicSize); pcap.Is(head) {
		return decodeCapture(buffered)
	}
	data, err := io.ReadAll(io.LimitReader(buffered, xmldoc.MaxSize+1))
	if err != nil {
		return nil, withoutPath(err)
	}
	if len(data) > xmldoc.MaxSize {
		return nil, fmt.Errorf("it is no capture, and larger than the limit of %d MiB for other files", xmldoc.MaxSize>>20)
	}
	messages, err := recognise(data)
	if err != nil {
		return nil, err
	}
	f := new(File)
	for i, m := range messages {
		f.entries = append(f.entries, Entry{ID: uint64(i + 1), Packet: wire.Packet{Protocol: wire.Protocol(m.format), Data: m.data}})
	}
	return f, nil
}

func decodeCapture(r io.Reader) (*File, error) {
	recording, err := Read(r)
	switch {
	case len(recording.Entries) > 0:
		return &File{Capture: true, Counts: recording.Counts, Damage: err, entries: recording.Entries}, nil
	case err != nil:
		return nil, err
	case recording.Frames == 0:
		return nil, errors.New("the capture has no packets")
	}
	return nil, fmt.Errorf("there is no SIP, floor control or speech in the capture's %s; SIP under TLS or IPsec cannot be read",
		count(recording.Frames, "frame"))
}

// Explain gives visit each message in turn. It stops at an error from visit, or
// one about x's key files.
func (f *File) Explain(x *explain.Explainer, visit func(Decoded) error) error {
	ladder := NewLadder()
	for _, e := range f.entries {
		explanation, err := e.Explain(x)
		if err != nil {
			return err
		}
		rung := Rung{Entry: e}
		if f.Capture {
			rung = ladder.Place(e)
		}
		rung.Label = explanation.Summary
		if err := visit(Decoded{explanation, rung}); err != nil {
			return err
		}
	}
	return nil
}
