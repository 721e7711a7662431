package client_test

import (
	"cmp"
	"strings"
	"sync"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

// groupStates are the numbers of one group's machines, less one, so that the
// zero value is at rest.
type groupStates struct{ meg, megc, mig, migc, mea int }

func (s *groupStates) emergency()   { s.meg, s.mig, s.migc = 1, 0, 0 }
func (s *groupStates) noEmergency() { s.meg, s.megc = 0, 0 }
func (s *groupStates) noPeril()     { s.mig, s.migc = 0, 0 }

func (s *groupStates) alert(stands bool) {
	if s.mea = 0; stands {
		s.mea = 2
	}
}

// oracle works out from a client's SIP messages alone what its group states
// must be once no request is open. It is written from the clauses, and shares
// nothing with the client's table.
type oracle struct {
	mu       sync.Mutex
	user     string
	states   map[string]*groupStates
	seen     map[string]bool           // to pass over retransmissions
	requests map[string]mcpttinfo.Info // ours, by transaction
	latest   map[string]mcpttinfo.Info // ours, by Call-ID and by group
}

func newOracle(user string) *oracle {
	return &oracle{
		user: user, states: map[string]*groupStates{}, seen: map[string]bool{},
		requests: map[string]mcpttinfo.Info{}, latest: map[string]mcpttinfo.Info{},
	}
}

func (o *oracle) of(groupID string) *groupStates {
	name, _, _ := strings.Cut(strings.TrimPrefix(groupID, "sip:"), "@")
	if o.states[name] == nil {
		o.states[name] = &groupStates{}
	}
	return o.states[name]
}

func (o *oracle) expected(group string) groupStates {
	o.mu.Lock()
	defer o.mu.Unlock()
	return *o.of(group)
}

// sipOf returns nil for any other packet.
func sipOf(p client.Packet) *siptext.Message {
	if p.Protocol != wire.SIP {
		return nil
	}
	m, _ := siptext.Parse(p.Data)
	return m
}

func transaction(m *siptext.Message) string { return m.Get("Call-ID") + " " + m.Get("CSeq") }

func (o *oracle) tap(p client.Packet) {
	m := sipOf(p)
	if m == nil {
		return
	}
	parts, _ := m.Bodies()
	info, _, _ := mcpttinfo.From(parts)
	o.mu.Lock()
	defer o.mu.Unlock()
	key := transaction(m) + m.Method + m.Reason + m.Get("From")
	if o.seen[key] {
		return
	}
	o.seen[key] = true
	asked, ours := o.requests[transaction(m)]
	switch {
	case p.Outbound && (m.Method == "INVITE" || m.Method == "MESSAGE"):
		o.requests[transaction(m)], o.latest[m.Get("Call-ID")], o.latest[info.RequestURI] = info, info, info
	case p.Outbound:
	case m.Status/100 == 2 && ours:
		waits := strings.Contains(m.Get("Warning"), `"149`) || m.CSeqMethod() == "MESSAGE" && asked.Alert == mcpttinfo.False
		o.accepted(o.of(asked.RequestURI), asked, waits)
		o.told(o.of(asked.RequestURI), info)
	case m.Method == "INFO":
		asked = o.latest[m.Get("Call-ID")]
		o.verdict(o.of(asked.RequestURI), asked, info)
	case m.Method == "MESSAGE" && info.AlertReceived == mcpttinfo.True:
		o.verdict(o.of(info.CallingGroupID), o.latest[info.CallingGroupID], info)
	case m.Method == "INVITE" || m.Method == "MESSAGE":
		o.told(o.of(cmp.Or(info.CallingGroupID, o.latest[m.Get("Call-ID")].RequestURI)), info)
	}
}

// accepted is 6.2.8.1.4, 10.1.1.2.1.4, 10.1.1.2.1.5 and 12.1.1.
func (o *oracle) accepted(s *groupStates, asked mcpttinfo.Info, waits bool) {
	if asked.Emergency == mcpttinfo.True {
		s.emergency()
		s.megc = 2
	}
	if waits {
		return
	}
	switch {
	case asked.Emergency == mcpttinfo.False:
		s.noEmergency()
	case asked.ImminentPeril == mcpttinfo.True:
		s.mig, s.migc = 1, 2
	case asked.ImminentPeril == mcpttinfo.False:
		s.noPeril()
	}
	if aboutOwnAlert(asked) {
		s.alert(asked.Alert == mcpttinfo.True)
	}
}

func aboutOwnAlert(asked mcpttinfo.Info) bool {
	return asked.Alert == mcpttinfo.True || asked.Alert == mcpttinfo.False && asked.Emergency != mcpttinfo.True && asked.OriginatedBy == ""
}

// verdict is 6.2.8.1.13 with 10.1.1.2.1.4, and the receipt of 12.1.1.2.
func (o *oracle) verdict(s *groupStates, asked, info mcpttinfo.Info) {
	if asked.Emergency == mcpttinfo.False && (info.Emergency != mcpttinfo.True || info.OutstandingEmergency == mcpttinfo.True) {
		s.noEmergency()
	}
	if asked.ImminentPeril == mcpttinfo.True && info.ImminentPeril == mcpttinfo.False && info.Emergency == mcpttinfo.True {
		s.emergency()
	}
	if aboutOwnAlert(asked) && info.Alert != mcpttinfo.Absent {
		s.alert(info.Alert == mcpttinfo.True)
	}
}

// told is 10.1.1.2.1.2 steps 4 and 5, 10.1.1.2.1.6 and 12.1.1.3.
func (o *oracle) told(s *groupStates, info mcpttinfo.Info) {
	if info.Emergency == mcpttinfo.False {
		s.noEmergency()
	}
	if info.ImminentPeril == mcpttinfo.False {
		s.noPeril()
	}
	if info.Emergency == mcpttinfo.True {
		s.emergency()
	} else if info.ImminentPeril == mcpttinfo.True {
		s.mig = 1
	}
	if info.Alert == mcpttinfo.False && info.OriginatedBy == o.user {
		s.alert(false)
	}
}
