package explain

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/floorcrypt"
	"github.com/mcptt/mcptt/keys"
)

func ssrc(value uint32) Node { return leaf("SSRC", fmt.Sprintf("%#08x", value)) }

// Protection returns the node that says which key protects a floor control packet.
func Protection(datagram []byte, note string) Node {
	id, _ := floor.KeyID(datagram)
	return leaf("SRTCP", "under key "+keys.ID(id).String()).noted(note)
}

func (w *work) floor(datagram []byte) Node {
	root := branch("")
	if id, encrypted := floor.KeyID(datagram); encrypted {
		plain, err := w.decrypt(keys.ID(id), datagram)
		if err != nil {
			return Node{Name: "Floor control", Value: "encrypted", Children: []Node{Protection(datagram, err.Error())}}
		}
		root.add(Protection(datagram, "decrypted"))
		datagram = plain
	}
	packets, err := floor.Dissect(datagram)
	var lines []string
	for _, p := range packets {
		root.add(w.floorMessage(p))
		if p.Message.Kind == 0 {
			lines = append(lines, p.Name)
		} else {
			lines = append(lines, p.Message.String())
		}
	}
	if root.Name = strings.Join(lines, "; "); err != nil {
		w.damage("TS 24.380 8.1", fmt.Errorf("bad floor control packet: %w", err))
		root.Name = strings.TrimPrefix(root.Name+"; damaged floor control", "; ")
	}
	return root
}

func (w *work) floorMessage(p floor.Dissection) Node {
	n, m := branch(p.Name), p.Message
	if m.Kind != 0 {
		n.add(ssrc(m.SSRC).noted("of the header"), leaf("Acknowledgement required", m.AckRequired))
	}
	for _, f := range p.Fields {
		n.add(leaf(f.Name, f.Value))
	}
	if m.MIKEY != nil {
		n.add(w.mikey(m.MIKEY, new(keys.PCK)))
	}
	clause := "TS 24.380 8.2"
	if m.Kind.IsCallControl() {
		clause = "TS 24.380 8.3"
	}
	w.find(check.All(clause, p.Faults...)...)
	return n
}

// decrypt takes a new context each time, as an observer must not drop repeats.
func (w *work) decrypt(id keys.ID, datagram []byte) ([]byte, error) {
	key, known := w.clientKeys.Get(id)
	if !known {
		return nil, errors.New("opening it needs that key's upload, and the server's key file")
	}
	context := floorcrypt.New(floorcrypt.Server)
	if err := context.Accept(key); err != nil {
		return nil, err
	}
	plain, err := context.Unprotect(datagram)
	if err != nil {
		w.find(check.All("TS 24.380 clause 13", "the packet does not authenticate under its key")...)
		return nil, errors.New("it does not authenticate")
	}
	return plain, nil
}

func (w *work) rtp(data []byte) Node {
	if wire.IsRTCP(data) {
		return reports(data)
	}
	var header rtp.Header
	headerSize, err := header.Unmarshal(data)
	if err != nil || header.Version != 2 {
		w.damage("RFC 3550 5.1", errors.New("the packet has no RTP header"))
		return leaf("Not RTP", size(data))
	}
	return branch("Speech",
		ssrc(header.SSRC),
		leaf("Payload type", header.PayloadType).noted(map[uint8]string{0: "PCMU", 8: "PCMA"}[header.PayloadType]),
		leaf("Marker", header.Marker),
		leaf("Sequence number", header.SequenceNumber),
		leaf("Timestamp", header.Timestamp),
		leaf("Payload", size(data[headerSize:])))
}

func reports(data []byte) Node {
	root := branch("RTCP", ssrc(binary.BigEndian.Uint32(data[4:])))
	packets, err := rtcp.Unmarshal(data)
	if err != nil {
		root.add(leaf("Content", size(data)).noted("encrypted or damaged"))
	}
	for _, packet := range packets {
		var received []rtcp.ReceptionReport
		switch p := packet.(type) {
		case *rtcp.SenderReport:
			root.add(leaf("Packets sent", p.PacketCount))
			received = p.Reports
		case *rtcp.ReceiverReport:
			received = p.Reports
		}
		for _, r := range received {
			root.add(branch("Reception", ssrc(r.SSRC), leaf("Packets lost", r.TotalLost), leaf("Jitter", r.Jitter).noted("in timestamp units")))
		}
	}
	return root
}
