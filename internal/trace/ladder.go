package trace

import (
	"bytes"
	"cmp"
	"net/netip"
	"strings"

	"github.com/mcptt/mcptt/internal/trace/internal/recent"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

const (
	maxSockets = 1 << 14
	serverName = "server"
)

// Party is one end of the exchanges: all the sockets of one SIP user agent.
type Party struct {
	Name string         // a user's, or "server"; empty until a message shows it
	Addr netip.AddrPort // the first that was seen
}

// String returns the name, or else the address.
func (p *Party) String() string { return cmp.Or(p.Name, p.Addr.String()) }

// Rung is an entry in its place in a ladder.
type Rung struct {
	Entry
	Label    string
	From, To *Party // nil for a note
	CallID   string // for media, that of the dialog which set the stream up
}

// Matches reports whether the words, in any letter case, are in the rung's Call-ID,
// its label, the name of one of its parties, or the text of its SIP message.
func (r Rung) Matches(words string) bool {
	texts := []string{r.CallID, r.Label}
	if r.From != nil {
		texts = append(texts, r.From.String(), r.To.String())
	}
	words = strings.ToLower(words)
	return strings.Contains(strings.ToLower(strings.Join(texts, "\n")), words) ||
		r.Protocol == wire.SIP && bytes.Contains(bytes.ToLower(r.Data), []byte(words))
}

// Ladder works out which party and which call each socket belongs to. It keeps no
// entries, and is not safe for concurrent use.
type Ladder struct {
	sockets recent.Map[netip.AddrPort, socket]
}

type socket struct {
	party  *Party
	callID string // of a media socket
}

// NewLadder returns a ladder that knows no party yet.
func NewLadder() *Ladder { return &Ladder{recent.Map[netip.AddrPort, socket]{Size: maxSockets}} }

// Place returns an entry's rung. Give it the entries in their order.
func (l *Ladder) Place(e Entry) Rung {
	r := Rung{Entry: e, Label: e.Summary()}
	switch e.Protocol {
	case "":
		return r
	case wire.SIP:
		if m, err := siptext.Parse(e.Data); err == nil {
			l.learn(e.Packet, m)
			r.CallID = m.Get("Call-ID")
		}
	}
	from, to := l.socket(e.Src), l.socket(e.Dst)
	r.From, r.To, r.CallID = from.party, to.party, cmp.Or(r.CallID, from.callID, to.callID)
	return r
}

func (l *Ladder) socket(addr netip.AddrPort) socket {
	s, known := l.sockets.Get(addr)
	if !known {
		s = socket{party: &Party{Addr: addr}}
	}
	l.sockets.Set(addr, s)
	return s
}

func (l *Ladder) learn(p wire.Packet, m *siptext.Message) {
	// A TCP connection comes from a port of its own, but Via has the listening one.
	if _, known := l.sockets.Get(p.Src); !known && p.TCP && m.Method != "" {
		if via := strings.Fields(field.Token(m.Get("Via"))); len(via) > 1 {
			if listener, err := netip.ParseAddrPort(via[len(via)-1]); err == nil {
				l.sockets.Set(p.Src, l.socket(listener))
			}
		}
	}
	from, to := l.socket(p.Src).party, l.socket(p.Dst).party
	// With more than one Via, a proxy sent it and the names are those of others.
	if m.Method != "" && !m.InDialog() && len(m.List("Via")) == 1 {
		_, isFocus := field.Param(m.Get("Contact"), "isfocus")
		switch {
		case isFocus:
			from.Name, to.Name = cmp.Or(from.Name, serverName), cmp.Or(to.Name, userOf(field.URI(m.Get("To"))))
		case m.Method == "REGISTER", m.Get("P-Preferred-Service") != "":
			from.Name, to.Name = cmp.Or(from.Name, userOf(field.URI(m.Get("From")))), cmp.Or(to.Name, serverName)
		}
	}
	parts, _ := m.Bodies()
	if d, found, err := sdp.From(parts); found && err == nil {
		l.announce(d.Speech.Addr, socket{from, m.Get("Call-ID")})
		if d.Floor != nil {
			l.announce(d.Floor.Addr, socket{from, m.Get("Call-ID")})
		}
	}
}

// announce gives a media socket to the first party that names it in a call, as
// proxies pass the description on. A later call may use the port again.
func (l *Ladder) announce(addr netip.AddrPort, s socket) {
	if earlier, _ := l.sockets.Get(addr); earlier.callID != s.callID {
		l.sockets.Set(addr, s)
	}
}
