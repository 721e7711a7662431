package priority

import (
	"slices"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

const (
	absent = mcpttinfo.Absent
	yes    = mcpttinfo.True
	no     = mcpttinfo.False
)

// Method is the kind of a request.
type Method uint8

// The methods. A REFER counts as the INVITE that it stands for.
const (
	Invite Method = iota
	Reinvite
	Message
)

// Rights are what the user's profile and the group's document both allow
// (TS 24.379 6.3.3.1.13).
type Rights struct {
	Emergency, CancelEmergency         bool
	ImminentPeril, CancelImminentPeril bool
	Alert, CancelAlert                 bool
}

// Request is what a member asks.
type Request struct {
	Method           Method
	User             string         // the sender's MCPTT ID
	Info             mcpttinfo.Info // the indications and originated-by count
	ResourcePriority Level
	Rights           Rights
}

// Decision is what the controlling function has to do. Its bodies have
// indications only, and name neither sender nor group.
type Decision struct {
	State State // from now on

	// Refused calls for a 403, with the Warning if it is not 0.
	Refused bool
	Warning int
	// Reply, if set, is for the sender: the body of the 403, the receipt of a
	// MESSAGE, or else the INFO that warning 149 announces.
	Reply *mcpttinfo.Info
	// News, if set, is for the other affiliated members. It goes by MESSAGE, but by
	// re-INVITE to those in the call if the group's level has changed.
	News *mcpttinfo.Info
}

// Decide judges a request. The steps are those of TS 24.379 10.1.1.4.7.
func Decide(s State, r Request) Decision {
	if r.Method == Invite { // which can cancel nothing
		for _, flag := range []*mcpttinfo.Flag{&r.Info.Emergency, &r.Info.ImminentPeril, &r.Info.Alert} {
			if *flag == no {
				*flag = absent
			}
		}
	}
	switch info := r.Info; {
	case !r.valid(): // step 2
		return Decision{State: s, Refused: true, Warning: warning.InvalidCombination}
	case info.Emergency == yes && !r.Rights.Emergency: // step 3, 6.3.3.1.14
		return refuse(s, mcpttinfo.Info{Emergency: no, Alert: no})
	case info.ImminentPeril == yes && !r.Rights.ImminentPeril: // step 4
		return refuse(s, mcpttinfo.Info{ImminentPeril: no})
	case r.Method != Message && r.usurps(s): // step 5
		return Decision{State: s, Refused: true}
	case info.Emergency == yes:
		return declareEmergency(s, r)
	case info.ImminentPeril == yes:
		return declarePeril(s, r)
	case info.ImminentPeril == no:
		return cancelPeril(s, r)
	case info.Alert == yes:
		return raiseAlert(s, r)
	case info.Emergency == no || info.Alert == no:
		return cancel(s, r)
	}
	return Decision{State: s}
}

// Expire is the decision when timer TNG2 ends an emergency (TS 24.379 6.3.3.1.16).
func Expire(s State) Decision {
	s.Emergency = nil
	return Decision{State: s, News: &mcpttinfo.Info{Emergency: no}}
}

// valid follows TS 24.379 6.3.3.1.17. A MESSAGE starts nothing but an alert.
func (r Request) valid() bool {
	emergency, peril, alert := r.Info.Emergency, r.Info.ImminentPeril, r.Info.Alert
	switch {
	case emergency == yes:
		return peril != yes && r.Method != Message
	case alert == yes:
		return emergency == absent && peril == absent && r.Method == Message
	case peril == yes:
		return emergency == absent && r.Method != Message
	}
	return emergency == absent || peril == absent
}

// usurps reports whether Resource-Priority claims what is neither indicated nor in progress.
func (r Request) usurps(s State) bool {
	switch r.ResourcePriority {
	case Emergency:
		return r.Info.Emergency == absent && len(s.Emergency) == 0
	case ImminentPeril:
		return r.Info.ImminentPeril == absent && len(s.ImminentPeril) == 0
	}
	return false
}

func refuse(s State, body mcpttinfo.Info) Decision {
	return Decision{State: s, Refused: true, Reply: &body}
}

// declareEmergency takes step 6. Here, alert-ind false only says that no alert
// is raised, so it needs no right to cancel one.
func declareEmergency(s State, r Request) Decision {
	d := Decision{State: State{Emergency: with(s.Emergency, r.User), Alert: s.Alert}}
	news := mcpttinfo.Info{Emergency: yes}
	switch {
	case r.Info.Alert != yes:
	case r.Rights.Alert:
		d.State.Alert, news.Alert = with(s.Alert, r.User), yes
	default:
		d.Reply = &mcpttinfo.Info{Emergency: yes, Alert: no}
	}
	if !slices.Contains(s.Emergency, r.User) || news.Alert == yes {
		d.News = &news
	}
	return d
}

// declarePeril follows 10.1.1.4.8 step 1. During an emergency the request is
// granted at that level instead (10.1.1.4.7 note 5).
func declarePeril(s State, r Request) Decision {
	d := Decision{State: s}
	switch {
	case s.Level() == Emergency:
		d.Reply = &mcpttinfo.Info{Emergency: yes, ImminentPeril: no}
	case !slices.Contains(s.ImminentPeril, r.User):
		d.State.ImminentPeril, d.News = with(s.ImminentPeril, r.User), &mcpttinfo.Info{ImminentPeril: yes}
	}
	return d
}

// raiseAlert follows 12.1.3.1. A repeated alert is passed on too, as its location may be new.
func raiseAlert(s State, r Request) Decision {
	if !r.Rights.Alert {
		return refuse(s, mcpttinfo.Info{Alert: no})
	}
	s.Alert = with(s.Alert, r.User)
	return Decision{State: s, Reply: &mcpttinfo.Info{Alert: yes}, News: &mcpttinfo.Info{Alert: yes}}
}
