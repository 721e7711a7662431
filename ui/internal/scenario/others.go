package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client"
)

// The methods here write what the other users must do for an event to come
// about. Without a lab they write nothing, for those users are real.

// seat is another user's end of a call.
type seat struct {
	user   string
	number int // among that user's calls
}

func (w *writer) sit(c *call, user string) {
	c.seats = append(c.seats, w.cast.seat(user))
}

func (c *call) seatOf(user string) int {
	return slices.IndexFunc(c.seats, func(s seat) bool { return s.user == user })
}

// busyElsewhere reports whether a user is in another call than c.
func (w *writer) busyElsewhere(c *call, user string) bool {
	for _, other := range w.calls {
		if other != c && other.seatOf(user) >= 0 {
			return true
		}
	}
	return false
}

// await lets a user's end of a call come to an event.
func (w *writer) await(s seat, event string) {
	w.line(s.user, "expect", event, fmt.Sprint("call=", s.number))
}

// actIn writes a user's command for a call.
func (w *writer) actIn(c *call, name string, words ...string) {
	user := labName(name)
	if i := c.seatOf(user); i >= 0 && w.busyElsewhere(c, user) {
		w.act(user, "select", fmt.Sprint(c.seats[i].number))
	}
	w.act(user, words...)
}

// prepare fits one of the user's commands to the lab.
func (w *writer) prepare(words []string) {
	switch words[0] {
	case "call", "group", "affiliate", "select", "alert", "peril", "emergency",
		"call-back", "ambient", "remote-call", "remote-group", "transfer", "forward", "forwarding", "alias", "speak-as", "bind":
		for i, word := range words {
			if strings.HasPrefix(word, "#") {
				break
			}
			if word != "" && !strings.HasPrefix(word, "-") {
				names := strings.FieldsFunc(word, func(r rune) bool { return r == ',' || r == '"' })
				for j, name := range names {
					names[j] = labName(name)
				}
				words[i] = strings.Join(names, ",")
			}
		}
	case "talk": // it holds up the script, so nobody could give way meanwhile
		for _, c := range w.calls {
			w.passFloor(c, "")
		}
	}
}

// invite seats the targets of the user's call.
func (w *writer) invite(c *call, targets []string) {
	if w.cast == nil || c.Group != "" {
		return
	}
	for _, target := range targets {
		w.sit(c, w.cast.reach(labName(target)))
	}
}

// callIn has another user call.
func (w *writer) callIn(c *call, e client.CallIncoming) {
	if w.cast == nil {
		return
	}
	caller := labName(cmp.Or(e.From, standIn))
	if caller == w.user && c.Group != "" { // late entry to a call that the user once started
		caller = w.cast.groups[labName(c.Group)].members[0]
	}
	words := []string{"group", labName(c.Group), Flag(c.Broadcast, "--broadcast"), Flag(c.ImminentPeril, "--imminent-peril")}
	if c.Group == "" {
		mode := "--" + Flag(e.Forced, "force-") + e.Commencement
		if c.Type == client.FirstToAnswer {
			mode = "--first-to-answer"
		}
		words = []string{"call", w.user, mode, Flag(c.Alert, "--alert"), Flag(!c.Floor, "--no-floor")}
	}
	switch {
	case caller == w.summoned:
		w.summoned = ""
	case c.Ambient != "":
		w.act(caller, "ambient", w.user, "--be-heard")
	default:
		w.act(caller, append(words, Flag(c.Emergency, "--emergency"), Flag(c.Priority > 0, fmt.Sprint("--priority=", c.Priority)))...)
	}
	w.sit(c, caller)
}

// connect has the call answered, and waits until all its users are in it.
func (w *writer) connect(c *call, peer string) {
	if w.cast == nil {
		return
	}
	switch {
	case c.Type == client.Prearranged || c.Group != "" && (c.Emergency || c.ImminentPeril): // the lab invites them
		for _, member := range w.cast.groups[labName(c.Group)].members {
			if c.seatOf(member) < 0 {
				w.sit(c, member)
			}
		}
	case c.Group != "":
		for _, member := range w.cast.groups[labName(c.Group)].members {
			if c.seatOf(member) < 0 {
				w.line(member, "group", labName(c.Group))
				w.sit(c, member)
			}
		}
	case c.outgoing && len(c.seats) > 0 && c.Ambient == "":
		winner := c.seats[max(0, c.seatOf(labName(peer)))]
		c.seats, c.peer = []seat{winner}, winner.user
		w.await(winner, "call.incoming")
		w.act(winner.user, "answer")
	}
	for _, s := range c.seats {
		w.await(s, "call.established")
	}
	if c.Type == client.Chat && len(c.seats) > 0 { // until the lab has that user's ACK, it denies the floor
		w.line(w.user, "expect group.participants", fmt.Sprint("call=", c.number), "users~"+c.seats[0].user)
	}
}

// update has another user change the call's priority, unless the user did. It
// reports whether the change will come about.
func (w *writer) update(c *call, e client.CallUpdated) bool {
	if w.cast == nil || labName(e.By) == w.user {
		return true
	}
	if e.By == "" && len(c.seats) == 0 {
		return false
	}
	by := e.By
	if by == "" { // the server's timer
		by = c.seats[0].user
	}
	if e.Emergency != c.Emergency {
		w.actIn(c, by, "emergency", OnOff(e.Emergency), Flag(c.Group == "" && e.Alert != c.Alert, "--alert"))
	} else {
		w.actIn(c, by, "peril", OnOff(e.ImminentPeril))
	}
	return true
}

func (w *writer) alert(e client.Alert) {
	by := labName(cmp.Or(e.By, e.From))
	if w.cast != nil && by != w.user {
		w.act(by, "alert", OnOff(e.Active), labName(e.Group), Flag(by != labName(e.From), "of "+labName(e.From)))
	}
}

// passFloor gives the floor to another user, or with "" takes it from the one who has it.
func (w *writer) passFloor(c *call, to string) {
	if w.cast != nil && (c.seatOf(labName(to)) < 0 || c.Ambient != "") { // the server did not say who, or nobody pressed
		to = ""
	}
	if w.cast != nil && to != c.talker {
		if c.talker != "" {
			w.actIn(c, c.talker, "release")
		}
		if c.talker = ""; to != "" {
			w.actIn(c, to, "press")
		}
	}
	c.talker = to
}

// hangUp ends a call that the user did not end. It reports whether the call
// will end for the same reason.
func (w *writer) hangUp(c *call, e client.CallEnded) (alike bool) {
	byUser := e.Reason == client.HungUp || e.Reason == client.Cancelled && c.outgoing || e.Reason == client.Declined && !c.outgoing
	switch {
	case w.cast == nil || byUser:
		return true
	case e.Reason == client.Forwarded && !c.outgoing:
		w.forwarded = labName(c.peer)
		return true
	case c.handedOver:
		return e.Reason == client.Transferred || e.Reason == client.Forwarded
	case e.Reason == client.Declined && c.Group == "":
		for _, s := range c.seats {
			w.await(s, "call.incoming")
			w.act(s.user, "reject")
		}
		return len(c.seats) == 1
	case c.Group == "" && (!c.outgoing || c.connected) && len(c.seats) > 0:
		w.actIn(c, c.seats[0].user, "hangup")
		return e.Reason == client.RemoteHungUp || e.Reason == client.Cancelled
	case c.Broadcast && !c.outgoing && c.connected: // its end came with the release of the floor
		w.passFloor(c, "")
		return true
	}
	w.lines = append(w.lines, fmt.Sprintf("# The server ended this call (%s): %s", e.Reason, e.Text))
	w.command(&step{call: c.Call, words: []string{"hangup"}, try: true})
	return false
}

// disperse empties a call that the user is out of, so that the next starts afresh.
func (w *writer) disperse(c *call) {
	for i, s := range c.seats {
		// The lab itself ends a prearranged call that has one user left, and a broadcast.
		last := c.Type == client.Prearranged && i == len(c.seats)-1
		if c.Group != "" && !last && !c.Broadcast {
			w.actIn(c, s.user, "hangup")
		}
		w.await(s, "call.ended")
		if c.Emergency && !w.busyElsewhere(c, s.user) {
			w.line(s.user, "try emergency off") // or the next call would be one too
		}
	}
}
