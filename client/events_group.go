package client

// Affiliation says that the user's affiliation to a group has changed.
type Affiliation struct {
	Stamp
	Group  string `json:"group"`
	Status string `json:"status"` // "affiliating", "affiliated", "deaffiliating" or "not-affiliated"
}

// GroupSelected says which group commands mean when they name none.
type GroupSelected struct {
	Stamp
	Group string `json:"group"`
}

// GroupKey says that the group server has delivered a GMK, which has passed its checks.
type GroupKey struct {
	Stamp
	Group string `json:"group"`
	KeyID string `json:"key_id"` // the GMK-ID in hex
}

// GroupParticipants says who is in a group call now.
type GroupParticipants struct {
	Stamp
	Call  CallID   `json:"call"`
	Group string   `json:"group"`
	Users []string `json:"users"` // in alphabetical order
}

// GroupPriority says that a MESSAGE has told of a group's emergency or imminent
// peril. The fields say how the group stands after it.
type GroupPriority struct {
	Stamp
	Group         string `json:"group"`
	By            string `json:"by"` // "" if the server did it, as at the expiry of TNG2
	Emergency     bool   `json:"emergency"`
	ImminentPeril bool   `json:"imminent_peril"`
}

// Alert says that another user has raised or cancelled an emergency alert.
type Alert struct {
	Stamp
	Group        string `json:"group"` // "" in a private call
	From         string `json:"from"`  // whose alert it is
	Active       bool   `json:"active"`
	By           string `json:"by"`                 // who raised or cancelled it
	Location     string `json:"location,omitempty"` // latitude and longitude in degrees
	Alias        string `json:"alias,omitempty"`
	Organization string `json:"organization,omitempty"`
}

// CallSelected says which call has the PTT button now.
type CallSelected struct {
	Stamp
	Call CallID `json:"call"`
}

// Name implements Event.
func (Affiliation) Name() string { return "affiliation" }

// Name implements Event.
func (GroupSelected) Name() string { return "group.selected" }

// Name implements Event.
func (GroupKey) Name() string { return "group.key" }

// Name implements Event.
func (GroupParticipants) Name() string { return "group.participants" }

// Name implements Event.
func (GroupPriority) Name() string { return "group.priority" }

// Name implements Event.
func (Alert) Name() string { return "alert" }

// Name implements Event.
func (CallSelected) Name() string { return "call.selected" }
