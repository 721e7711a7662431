package config

import (
	"slices"
	"time"
)

// Group is an MCPTT group document (TS 24.481 7.2). A zero number or duration is
// one that the document does not give.
type Group struct {
	ID, DisplayName string
	Members         []Member
	Rules           []GroupRule

	Chat              bool // members join by themselves; otherwise the group is prearranged
	Disabled          bool
	PreconfiguredOnly bool // it only lends its configuration to others: no calls, no alerts
	ClearMedia        bool // <protect-media> is false
	ClearFloorControl bool // <protect-floor-control-signalling> is false
	Priority          int  // among groups, 0 to 255; higher wins
	MaxParticipants   int

	HangTime             time.Duration // the silence that ends a call
	MaxDuration          time.Duration // of a call (TNG3)
	EmergencyTimeout     time.Duration // ends an in-progress emergency (TNG2)
	ImminentPerilTimeout time.Duration

	// A prearranged call starts once MinToStart members and all the required ones
	// have answered (TS 24.379 6.3.3.3). After RequiredTimeout (TNG1) it is
	// abandoned, unless ProceedWithoutRequired.
	MinToStart             int
	RequiredTimeout        time.Duration
	ProceedWithoutRequired bool
}

// Member is an entry of a group's list.
type Member struct {
	ID, DisplayName string
	Priority        int // the highest floor priority, 0 to 255
	Required        bool
	ReceiveOnly     bool
}

// GroupRule grants rights to some users, or to every member if it names none.
type GroupRule struct {
	Users []string
	Allow []GroupRight
}

// GroupRight is an action in a group's ruleset. Its value is the element's name.
type GroupRight string

// The rights within a group. Most need a [Right] in the user's profile as well.
const (
	GroupInitiate        GroupRight = "allow-initiate-conference"
	GroupJoin            GroupRight = "join-handling"
	GroupEmergencyCall   GroupRight = "allow-MCPTT-emergency-call"
	GroupImminentPeril   GroupRight = "allow-imminent-peril-call"
	GroupEmergencyAlert  GroupRight = "allow-MCPTT-emergency-alert"
	GroupConferenceState GroupRight = "on-network-allow-conference-state"
)

// GroupRights returns every group right that this package knows.
func GroupRights() []GroupRight {
	return []GroupRight{GroupInitiate, GroupJoin, GroupEmergencyCall, GroupImminentPeril, GroupEmergencyAlert, GroupConferenceState}
}

// Member returns the user's entry.
func (g *Group) Member(mcpttID string) (Member, bool) {
	for _, member := range g.Members {
		if sameID(member.ID, mcpttID) {
			return member, true
		}
	}
	return Member{}, false
}

// Allows reports whether the user is a member and some rule grants the right.
func (g *Group) Allows(mcpttID string, right GroupRight) bool {
	_, member := g.Member(mcpttID)
	return member && slices.ContainsFunc(g.Rules, func(rule GroupRule) bool {
		named := slices.ContainsFunc(rule.Users, func(id string) bool { return sameID(id, mcpttID) })
		return (named || len(rule.Users) == 0) && slices.Contains(rule.Allow, right)
	})
}
