// Package mcpttinfo reads and writes application/vnd.3gpp.mcptt-info+xml
// (TS 24.379 annex F.1), the body that says what kind of call a request is about.
//
// Fill in an [Info] and send its [Info.Part]; use [From] on a received message.
// To support another element, add a field to Info and a row to its table.
package mcpttinfo

import (
	"reflect"
	"time"

	"github.com/mcptt/mcptt/internal/wire/gktp"
)

// Info holds the children of mcptt-Params in schema order, then those of its
// anyExt by service. A field with its zero value is absent.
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
	FloorState        FloorState
	AssociatedGroupID string
	OriginatedBy      string
	MulticastKeys     gktp.Keys // MKFC-GKTPs
	ClientID          string
	AlertReceived     Flag // alert-ind-rcvd
	GatewayUsage      Flag // gw-mcptt-usage

	// Calls and emergencies.
	ReleaseReason        ReleaseReason
	AmbientType          AmbientType // ambient-listening-type
	OutstandingEmergency Flag        // other users' emergencies keep the group in one
	EmergencyReceived    Flag        // emergency-ind-rcvd
	NonAcknowledged      []string    // non-acknowledged-user
	RequestedPriority    Number      // user-requested-priority
	MultipleDevices      Flag
	EndToEndSecurity     Flag
	PrivateCallKMS       Entry // PrivateCallKMSURI

	// Requests and responses by MESSAGE.
	Request             RequestType
	Response            ResponseType
	OtherRequest        string // req-type: a request that RequestType does not enumerate
	OtherResponse       string // resp-type
	Urgency             Urgency
	TimeOfRequest       time.Time // in whole seconds
	GroupChangeOutcome  Outcome   // selected-group-change-outcome
	AffiliationRequired Flag

	// Remotely initiated calls.
	RemoteCallOutcome  Outcome // remotely-initiated-call-outcome
	NotifyRemoteUser   Flag
	RemotelyInitiated  Flag         // remotely-initiated-call-request-ind
	RemoteCommencement Commencement // ric-commencement-mode
	RemotePriority     string       // ric-app-level-priority, a Resource-Priority value

	// Functional aliases.
	Alias           string // functional-alias-URI: the sender speaks as this
	CalledAlias     string // called-functional-alias-URI
	CallToAlias     Flag   // call-to-functional-alias-ind
	Binding         Flag
	BindAlias       string // binding-fa-uri
	UnbindAlias     string // unbinding-fa-uri
	LocationOfAlias string // location-of-functional-alias-URI

	// Areas: True on entering, False on leaving.
	AlertArea Flag // emergency-alert-area-ind
	GroupArea Flag // group-geo-area-ind

	// Transfer.
	Transfer          Flag // call-transfer-ind
	TransferOutcome   Outcome
	TransferAnnounced Flag
	Replaces          string // replaces-header-value: Call-ID;from-tag;to-tag

	// Forwarding.
	Forwarding               Flag // call-forwarding-ind
	ForwardingOutcome        Outcome
	ForwardingReason         ForwardingReason
	ForwardingSequence       Number
	ForwardedImmediately     []Entry // forwarding-immediate-list
	ForwardedOtherwise       []Entry // forwarding-other-list
	ForwardedBy              string  // forwarded-by-mcptt-id
	ForwardedByAlias         string
	ForwardingTarget         string
	ForwardingTargetIsAlias  Flag
	ForwardingOriginalTarget string // forwarding-target-orig-id

	// Ad hoc groups.
	ParticipantCriteria    string
	PreconfiguredGroupID   string
	AdhocAlertGroup        Flag // adhoc-grp-emg-alert-grp-ind
	AdhocEmergency         Flag
	AdhocAlert             Flag
	AdhocInformation       string // adhoc-additional-information
	AdhocEmergencyReceived Flag
	AdhocAlertReceived     Flag
	AdhocAlerted           []Entry // adhoc-alert-participant-list
	AdhocNonAcknowledged   []Entry // adhoc-alert-participant-not-ack-list

	// Migration to a partner system.
	MigrationAuthorized Flag // migration-auth-result
	PartnerID           string
	PrimaryID           string
	ProfileIndex        Number // selected-user-profile-index

	// BareBooleans is no element. It makes Marshal leave out the mcpttBoolean
	// wrappers, against the schema, for servers that overlook a wrapped value.
	BareBooleans bool
}

// IsZero reports whether no field is set.
func (i Info) IsZero() bool { return reflect.ValueOf(i).IsZero() }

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

// Number is a non-negative integer element, whose absence differs from 0.
type Number struct {
	Value   int // at most 2³¹-1
	Present bool
}

// NumberOf returns a Number that is present. A negative value is written as 0.
func NumberOf(value int) Number { return Number{value, true} }

// Entry names a user or a server in a list. One without a URI is left out.
type Entry struct{ URI, DisplayName string }
