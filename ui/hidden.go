package ui

import (
	"reflect"
	"slices"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/ladder"
)

// A user who is listened to at another's request is shown neither the start nor
// the end of that call (TS 24.379 11.1.6.2.1.2). The banner says instead that it
// may happen at any time.

// hiddenCalls is the live calls that must not be shown.
type hiddenCalls []client.CallID

// hides reports whether an event is about such a call. Give it every event.
func (h *hiddenCalls) hides(e client.Event) bool {
	id, _ := fieldOf[client.CallID](e, "Call")
	known := slices.Index(*h, id)
	hidden, _ := fieldOf[bool](e, "Hidden")
	switch _, over := e.(client.CallEnded); {
	case over && known >= 0:
		*h = slices.Delete(*h, known, known+1)
	case !over && known < 0 && hidden:
		*h = append(*h, id)
	}
	return hidden || known >= 0
}

func fieldOf[T client.CallID | bool](e client.Event, name string) (value T, found bool) {
	if field := reflect.ValueOf(e).FieldByName(name); field.IsValid() {
		return reflect.TypeAssert[T](field)
	}
	return value, false
}

// hidesRow reports whether a packet belongs to such a call. Packets come ahead
// of events, so the INVITE itself has to tell.
func (m *model) hidesRow(r *ladder.Row) bool {
	const remembered = 100 // of dialogs, whose last packets may come late
	if r.CallID == "" {
		return false
	}
	name, details := r.Name()
	invites := name == "INVITE" && !r.Outbound && m.config != nil && m.config.Services.AmbientListening
	if invites && slices.Contains(undotted(details), string(client.AmbientListening)) && r.Matches(string(client.AmbientListen)) {
		m.hiddenDialogs = append(m.hiddenDialogs[max(0, len(m.hiddenDialogs)+1-remembered):], r.CallID)
	}
	return slices.Contains(m.hiddenDialogs, r.CallID)
}

// permits says what other users may do to the microphone, or is "".
func (m *model) permits() string {
	if m.config == nil {
		return ""
	}
	switch s := m.config.Services; {
	case s.AmbientListening && s.RemoteCalls:
		return "PERMITTED: others may listen unseen, and make you call"
	case s.AmbientListening:
		return "PERMITTED: others may listen to your microphone unseen"
	case s.RemoteCalls:
		return "PERMITTED: others may make this client place calls"
	}
	return ""
}
