package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// Summary says in one line what a packet is: its name, then two spaces and the
// details, if it has any.
//
//	INVITE  first-to-answer · emergency · 3 targets
//	200 OK  INVITE · I_MESSAGE
//	Floor Granted  30 s · priority 5
//
// It parses the packet, so call it outside a Tap.
func Summary(p wire.Packet) string {
	if p.Protocol == wire.SIP {
		if m, err := siptext.Parse(p.Data); err == nil {
			return sipSummary(m)
		}
	}
	e, _ := explainPacket(new(explain.Explainer), p) // no key files, no error
	return e.Summary
}

// details gathers the words of a summary.
type details []string

func (d *details) add(present bool, words string) {
	if present && words != "" {
		*d = append(*d, words)
	}
}

func sipSummary(m *siptext.Message) string {
	name := m.Method
	var d details
	switch {
	case m.Status != 0:
		name = strings.TrimSpace(fmt.Sprint(m.Status, " ", m.Reason))
		d.add(m.Status >= 200, m.CSeqMethod())
		for _, w := range warning.Parse(m.Lines("Warning")...) {
			d.add(true, w.String())
		}
	case m.Method == "INVITE" && m.InDialog():
		name = "re-INVITE"
	default:
		d.add(true, field.Token(m.Get("Event")))
		d.add(m.Get("Expires") == "0", "expires now")
		d.add(strings.Contains(strings.ToUpper(m.Get("Refer-To")), ";METHOD=BYE"), "leave the call")
	}
	parts, err := m.Bodies()
	d.add(err != nil, "unreadable body")
	d.addBodies(parts)
	d.addGroups(parts)
	d.addAnswerMode(m.Get)
	return line(name, d)
}

func (d *details) addBodies(parts body.Parts) {
	info, _, infoErr := mcpttinfo.From(parts)
	list, _, listErr := reslist.From(parts)
	if groups, _, _ := gktp.SubscriptionFrom(parts); len(groups) > 0 {
		list, listErr = nil, nil
		d.add(true, "keys of "+count(len(groups), "group"))
	}
	session, _, sdpErr := sdp.From(parts)
	settings, _, _ := pocsettings.From(parts)
	d.addInfo(info)
	if len(list) > 0 { // in a REFER, each entry describes the same call
		d.addBodies(list[0].Body)
		d.add(len(list) == 1, "to "+userOf(list[0].URI))
		d.add(len(list) > 1, count(len(list), "target"))
		d.addAnswerMode(list[0].Header)
	}
	d.add(settings.AnswerMode != "", string(settings.AnswerMode)+" answer")
	d.add(session.Speech.Direction != sdp.SendRecv, session.Speech.Direction.String())
	_, hasKey := parts.Find(body.MIKEY)
	d.add(hasKey || len(session.MIKEY) > 0, "I_MESSAGE")
	d.add(infoErr != nil, "unreadable mcptt-info")
	d.add(listErr != nil, "unreadable list")
	d.add(sdpErr != nil, "unusable SDP")
}

// addGroups sums up the documents of a PUBLISH or NOTIFY about groups.
func (d *details) addGroups(parts body.Parts) {
	presence, _, _ := pidf.From(parts)
	for _, client := range presence.Clients {
		for _, entry := range slices.Concat(client.Groups, client.Aliases) {
			d.add(true, strings.TrimSpace(userOf(entry.URI)+" "+string(entry.Status)))
		}
	}
	if conference, found, err := confinfo.From(parts); found && err == nil {
		d.add(true, fmt.Sprint(conference.State, " state of ", count(len(conference.Users), "user")))
	}
	diff, _, _ := gktp.From(parts)
	for _, group := range diff.Groups {
		d.add(true, count(len(group.Payloads), "key")+" for "+userOf(group.ID))
	}
}

func (d *details) addInfo(info mcpttinfo.Info) {
	d.add(true, string(info.SessionType))
	d.add(info.Emergency == mcpttinfo.True, "emergency")
	d.add(info.Emergency == mcpttinfo.False, "no emergency")
	d.add(info.ImminentPeril == mcpttinfo.True, "imminent peril")
	d.add(info.ImminentPeril == mcpttinfo.False, "no imminent peril")
	d.add(info.Alert == mcpttinfo.True, "alert")
	// Every emergency call without an alert has alert-ind false.
	d.add(info.Alert == mcpttinfo.False && info.Emergency != mcpttinfo.True, "no alert")
	d.add(info.AlertReceived == mcpttinfo.True, "receipt")
	d.add(info.Broadcast == mcpttinfo.True, "broadcast")
	d.add(info.CallingUserID != "", "from "+userOf(info.CallingUserID))
	d.add(info.CalledPartyID != "", "called party "+userOf(info.CalledPartyID))
	group := info.CallingGroupID
	if group == "" && (info.SessionType == mcpttinfo.Prearranged || info.SessionType == mcpttinfo.Chat) {
		group = info.RequestURI
	}
	d.add(group != "", "group "+userOf(group))
	d.add(true, string(info.ReleaseReason))
}

func (d *details) addAnswerMode(header func(name string) string) {
	if forced := field.Token(header("Priv-Answer-Mode")); strings.EqualFold(forced, "Auto") {
		d.add(true, "forced auto")
	} else {
		d.add(true, strings.ToLower(field.Token(header("Answer-Mode"))))
	}
}

// userOf returns "bob" for sip:bob@example.org, and the host if there is no user.
func userOf(uri string) string {
	user, _, _ := strings.Cut(field.Bare(uri), "@")
	if _, rest, hasScheme := strings.Cut(user, ":"); hasScheme {
		return rest
	}
	return user
}

func line(name string, details []string) string {
	const most = 200 // characters
	whole := []rune(text.Printable(strings.TrimSpace(name + "  " + strings.Join(details, " · "))))
	if len(whole) > most {
		whole = append(whole[:most-1], '…')
	}
	return string(whole)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
