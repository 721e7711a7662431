package client

// ServiceRequest says that another user has asked something of this client.
type ServiceRequest struct {
	Stamp
	Service  Service `json:"service"`
	From     string  `json:"from"`
	Accepted bool    `json:"accepted"`
	Notify   bool    `json:"notify"` // false if the sender does not want the user told
	Target   string  `json:"target,omitempty"`
	Group    string  `json:"group,omitempty"`
	Urgency  Urgency `json:"urgency,omitempty"`
	Text     string  `json:"text,omitempty"` // why it was refused
}

// ServiceResult says how a request of ours went.
type ServiceResult struct {
	Stamp
	Service Service `json:"service"`
	Peer    string  `json:"peer"` // the user asked, or the alias bound
	Success bool    `json:"success"`
	Status  int     `json:"status,omitempty"`  // of the server's refusal
	Warning int     `json:"warning,omitempty"` // MCPTT warning code
	Text    string  `json:"text,omitempty"`    // why it failed
}

// AliasChanged says that a functional alias has a new status.
type AliasChanged struct {
	Stamp
	Alias  string `json:"alias"`
	Status string `json:"status"` // "activating", "activated", "deactivating", "take-over-possible" or "inactive"
}

// CallHeld says that either side has put a call on hold, or taken it up again.
type CallHeld struct {
	Stamp
	Call CallID `json:"call"`
	Held bool   `json:"held"`
	By   string `json:"by"`
}

// GroupUnanswered names the members who did not answer a group call of ours.
type GroupUnanswered struct {
	Stamp
	Call  CallID   `json:"call"`
	Group string   `json:"group"`
	Users []string `json:"users"`
}

// Devices says whether other clients are authorised for the same user.
type Devices struct {
	Stamp
	Multiple bool `json:"multiple"`
}

// Area says that the server has seen the client enter or leave an area.
type Area struct {
	Stamp
	Kind    string `json:"kind"` // "alert" or "group"
	Entered bool   `json:"entered"`
	Group   string `json:"group,omitempty"`
}

// LocationConfigured says that the server has said when it wants location reports.
type LocationConfigured struct {
	Stamp
}

// LocationReported says that a location report was sent.
type LocationReported struct {
	Stamp
	Location string `json:"location"` // latitude and longitude in degrees; "" if unknown
	Trigger  string `json:"trigger"`  // "request", or the IDs of the triggers, joined by commas
}

// Name implements Event.
func (ServiceRequest) Name() string { return "service.request" }

// Name implements Event.
func (ServiceResult) Name() string { return "service.result" }

// Name implements Event.
func (AliasChanged) Name() string { return "alias" }

// Name implements Event.
func (CallHeld) Name() string { return "call.held" }

// Name implements Event.
func (GroupUnanswered) Name() string { return "group.unanswered" }

// Name implements Event.
func (Devices) Name() string { return "devices" }

// Name implements Event.
func (Area) Name() string { return "area" }

// Name implements Event.
func (LocationConfigured) Name() string { return "location.configured" }

// Name implements Event.
func (LocationReported) Name() string { return "location.report" }
