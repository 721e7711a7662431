package script

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// recentMessages is how far back a retransmission is recognised.
const recentMessages = 64

// message is a SIP message, in the form of an event so that expect can wait for it.
type message struct {
	client.Stamp
	sent   bool
	sip    *siptext.Message
	bodies func() bodies // parses them once, when a condition asks
}

func (m *message) Name() string {
	if m.sent {
		return "sent"
	}
	return "received"
}

// messages collects one user's SIP messages.
type messages struct {
	journal *journal

	mu     sync.Mutex
	log    *trace.Log // masks the secrets, which a failure might otherwise print
	last   uint64
	recent [][]byte
}

func newMessages() *messages { return &messages{journal: newJournal(), log: trace.NewLog()} }

func (ms *messages) tap(p client.Packet) {
	if p.Protocol != wire.SIP {
		return
	}
	ms.mu.Lock()
	defer ms.mu.Unlock()
	ms.log.Tap(p)
	for _, e := range ms.log.Since(ms.last) {
		ms.last = e.ID
		sip, err := siptext.Parse(e.Data)
		if err != nil || slices.ContainsFunc(ms.recent, func(data []byte) bool { return bytes.Equal(data, e.Data) }) {
			continue
		}
		ms.recent = append(ms.recent[max(0, len(ms.recent)+1-recentMessages):], e.Data)
		ms.journal.add(&message{client.Stamp{Time: e.Time}, e.Outbound, sip, sync.OnceValue(func() bodies { return bodiesOf(sip) })})
	}
}

var statusForm = text.Pattern(`^[1-6](\d\d|xx)$`)

// parseStart reads the method or the status that args begin with.
func (p *parser) parseStart(args []string) (string, error) {
	switch {
	case p.prompt:
		return "", errors.New("expectations of messages work only in a script; the trace shows them here")
	case len(args) == 0:
		return "", errors.New("name a method or a status, as in: expect sent INVITE, or: expect received 200 method=INVITE")
	}
	p.script.readsSIP = true
	if status := strings.ToLower(args[0]); statusForm().MatchString(status) {
		return status, nil
	}
	return choose("method or status", args[0], []string{
		"INVITE", "ACK", "BYE", "CANCEL", "OPTIONS", "REGISTER", "PRACK", "SUBSCRIBE", "NOTIFY", "PUBLISH", "INFO", "REFER", "MESSAGE", "UPDATE",
	})
}

func (m *message) start() string { return cmp.Or(m.sip.Method, strconv.Itoa(m.sip.Status)) }

func (m *message) starts(want string) bool {
	class, ok := strings.CutSuffix(want, "xx")
	return m.start() == want || ok && strings.HasPrefix(m.start(), class)
}

// describe writes the message with its values of some fields.
func (m *message) describe(fields []string) string {
	const longest = 200 // characters of a value
	words := []string{m.Name(), m.start()}
	if m.sip.Method == "" && !slices.Contains(fields, "method") {
		fields = append([]string{"method"}, fields...)
	}
	for i, name := range fields {
		if slices.Contains(fields[:i], name) {
			continue
		}
		values := m.values(name)
		if len(values) == 0 {
			words = append(words, "!"+name)
		}
		for _, value := range values[:min(len(values), maxInstead)] {
			words = append(words, name+"="+quote(fmt.Sprintf("%.*s", longest, value)))
		}
	}
	return text.Printable(strings.Join(words, " "))
}
