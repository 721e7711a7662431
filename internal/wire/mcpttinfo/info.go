// Package mcpttinfo reads and writes application/vnd.3gpp.mcptt-info+xml
// (TS 24.379 annex F.1), the body that says what kind of call a request is about.
//
// Fill in an [Info] and send its [Info.Part]; use [From] on a received message.
// To support another element, add a field to Info and a row to its table.
package mcpttinfo

// Info holds the children of mcptt-Params in schema order. A field with its
// zero value is absent. MKFC-GKTPs, which serves multicast only, is passed over.
type Info struct {
	AccessToken       string // a secret: keep it out of logs
	SessionType       SessionType
	RequestURI        string
	CallingUserID     string
	CalledPartyID     string
	CallingGroupID    string
	Required          Flag
	Emergency         Flag
	Alert             Flag
	ImminentPeril     Flag
	Broadcast         Flag
	Organization      string // mc-org
	FloorState        string
	AssociatedGroupID string
	OriginatedBy      string
	ClientID          string
	AlertReceived     Flag // alert-ind-rcvd
	GatewayUsage      Flag // gw-mcptt-usage

	// Children of anyExt.
	ReleaseReason        ReleaseReason
	OutstandingEmergency Flag // other users' emergencies keep the group in one
}

// Flag is a boolean element, whose absence means something other than false.
type Flag string

// The values of a Flag.
const (
	Absent Flag = ""
	True   Flag = "true"
	False  Flag = "false"
)

// FlagOf returns True or False.
func FlagOf(value bool) Flag {
	if value {
		return True
	}
	return False
}

// SessionType is the kind of call.
type SessionType string

// The session types of TS 24.379 F.1.3.
const (
	Private          SessionType = "private"
	FirstToAnswer    SessionType = "first-to-answer"
	Prearranged      SessionType = "prearranged"
	Chat             SessionType = "chat"
	AmbientListening SessionType = "ambient-listening"
)

// ReleaseReason says why a BYE was sent.
type ReleaseReason string

// The release reasons of TS 24.379 F.1.2.
const (
	NotSelected         ReleaseReason = "not selected for call"
	PrivateCallExpiry   ReleaseReason = "private-call-expiry"
	AdministratorAction ReleaseReason = "administrator-action"
	// The schema enumerates this value with SAKKE misspelt. Parse takes both spellings.
	AuthenticationFailed ReleaseReason = "authentication of the MIKEY-SAKE I_MESSAGE failed"
)
