package ui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// ofCallBack reports whether a transition is a call-back's, and so no emergency.
func ofCallBack(e client.State) bool { return strings.HasPrefix(e.Machine, "PCCB") }

// callBackActions has what can be done about call-backs with one user.
func (m *model) callBackActions(user string) (items []item) {
	for _, b := range m.services.callBacks {
		if b.User == user && b.Incoming {
			items = append(items, m.settling("Return the call-back", b))
		} else if b.User == user {
			items = append(items, m.settling("Withdraw your call-back request", b))
		}
	}
	return append(items, m.submenu("Ask for a call-back", "", func() (items []item) {
		for _, urgency := range []client.Urgency{client.Normal, client.High, client.Low} {
			items = append(items, choice("With "+string(urgency)+" urgency", "", func() {
				m.did(m.phone.RequestCallBack(user, urgency), 0, "call-back", scenario.Quote(user), string(urgency))
			}))
		}
		return m.section("Ask "+user+" to call you back", items...)
	}))
}

// settling makes the item that returns another user's call-back, or withdraws ours.
func (m *model) settling(label string, b client.CallBack) item {
	urgency := string(b.Urgency)
	if b.Urgency == client.High {
		urgency = m.theme.bad.Render("HIGH")
	}
	layout, at := "15:04", b.Time.In(m.now().Location())
	if at.Format(time.DateOnly) != m.now().Format(time.DateOnly) {
		layout = "2006-01-02 15:04"
	}
	return choice(label, dotted(urgency, at.Format(layout)), func() {
		if b.Incoming {
			m.place(client.CallRequest{Targets: []string{b.User}})
		} else {
			m.did(m.phone.CancelCallBack(b.User), 0, "call-back", scenario.Quote(b.User), "off")
		}
	})
}

// callBacksOwed returns the call-backs that the user is to make: the most urgent
// first, and of those the oldest.
func (s *services) callBacksOwed() []client.CallBack {
	rank := func(b client.CallBack) int {
		return slices.Index([]client.Urgency{client.Low, client.Normal, client.High}, b.Urgency)
	}
	owed := slices.DeleteFunc(slices.Clone(s.callBacks), func(b client.CallBack) bool { return !b.Incoming })
	slices.SortStableFunc(owed, func(a, b client.CallBack) int { return rank(b) - rank(a) })
	return owed
}

func (m *model) callBackItems() []item {
	var owed, asked []item
	for _, b := range m.services.callBacksOwed() {
		owed = append(owed, m.settling("Call "+b.User, b))
	}
	for _, b := range m.services.callBacks {
		if !b.Incoming {
			asked = append(asked, m.settling("Withdraw the request to "+b.User, b))
		}
	}
	if owed == nil && asked == nil {
		return []item{{label: m.theme.dim.Render("No call-back is pending.")}}
	}
	return append(m.section("Waiting for your call", owed...), m.section("Asked to call you", asked...)...)
}

// callBackLines reminds an idle user of those who wait.
func (m *model) callBackLines() []string {
	owed := m.services.callBacksOwed()
	if len(owed) == 0 {
		return nil
	}
	more := scenario.Flag(len(owed) > 1, fmt.Sprintf(" and %d more", len(owed)-1))
	return []string{headline(m.theme.badge, "CALL BACK", fmt.Sprintf("%s (%s)%s", brief(owed[0].User), owed[0].Urgency, more))}
}
