package peer

import (
	"fmt"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
)

// turnGap is the silence between a crew's turns, in which others can get in.
const turnGap = 2 * time.Second

// CrewMember is one of two users who keep a group's call busy. They talk in
// turn, and only while somebody else is in the call.
type CrewMember struct {
	Name, Group string
	Chat        bool

	partner string
	leads   bool // starts the call, and talks first
	lines   [][]int16
}

// crewCommands is what a crew member uses of a client.
type crewCommands interface {
	CallGroup(client.GroupRequest) (client.CallID, error)
	Press(client.CallID, audio.Source) error
}

// Crews returns the members of all crews, in the order in which they must start.
func Crews() ([]*CrewMember, error) {
	members := []*CrewMember{
		{Name: "medic-2", Group: "ops-chat", Chat: true, partner: "control"},
		{Name: "control", Group: "ops-chat", Chat: true, partner: "medic-2", leads: true},
		{Name: "unit-9", Group: "patrol", partner: "unit-4"},
		{Name: "unit-4", Group: "patrol", partner: "unit-9", leads: true},
	}
	for _, m := range members {
		for _, number := range []int{1, 2} {
			line, err := loadClip(fmt.Sprintf("%s-%d", m.Name, number))
			if err != nil {
				return nil, err
			}
			m.lines = append(m.lines, line)
		}
	}
	return members, nil
}

// Serve joins the group's call and talks until the events end. It ignores
// refusals, as [Peer.Serve] does.
func (m *CrewMember) Serve(c crewCommands, events <-chan client.Event) {
	var (
		due            <-chan time.Time
		audience, busy bool
		said           int
	)
	myTurn := m.leads
	for {
		if !myTurn || !audience || busy {
			due = nil
		} else if due == nil {
			due = time.After(turnGap)
		}
		select {
		case <-due:
			due = nil
			_ = c.Press(client.Current, audio.Samples(m.lines[said%len(m.lines)]))
		case e, open := <-events:
			if !open {
				return
			}
			switch e := e.(type) {
			case client.Ready:
				if m.Chat || m.leads {
					_, _ = c.CallGroup(client.GroupRequest{Group: m.Group, Chat: m.Chat})
				}
			case client.GroupParticipants:
				audience = len(e.Users) > 2
			case client.FloorTaken:
				busy, myTurn = true, myTurn || e.By == m.partner
			case client.FloorIdle:
				busy = false
			case client.TalkStarted:
				myTurn = false
				said++
			}
		}
	}
}
