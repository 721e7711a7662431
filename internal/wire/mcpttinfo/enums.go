package mcpttinfo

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
	CallForListenedTo   ReleaseReason = "call-request-for-listened-to-client"
	CallByListenedTo    ReleaseReason = "call-request-initiated-by-listened-to-client"
	// The schema enumerates this value with SAKKE misspelt. Parse takes both spellings.
	AuthenticationFailed ReleaseReason = "authentication of the MIKEY-SAKE I_MESSAGE failed"
)

// FloorState is the state of the floor in a non-controlling function.
type FloorState string

// The floor states. Absence means idle.
const (
	FloorIdle  FloorState = "floor-idle"
	FloorTaken FloorState = "floor-taken"
)

// AmbientType says which end began an ambient listening call.
type AmbientType string

// The types of ambient listening.
const (
	RemoteInit AmbientType = "remote-init" // the caller listens
	LocalInit  AmbientType = "local-init"  // the caller is listened to
)

// RequestType says what a MESSAGE or SUBSCRIBE asks for.
type RequestType string

// The request types of TS 24.379 F.1.2.
const (
	CallBackRequest          RequestType = "private-call-call-back-request"
	CallBackCancelRequest    RequestType = "private-call-call-back-cancel-request"
	GroupChangeRequest       RequestType = "group-selection-change-request"
	RemoteGroupCallRequest   RequestType = "remotely-initiated-group-call-request"
	RemotePrivateCallRequest RequestType = "remotely-initiated-private-call-request"
	TransferRequest          RequestType = "transfer-private-call-request"
	ForwardRequest           RequestType = "forward-private-call-request"
	AliasStatusRequest       RequestType = "functional-alias-status-determination"
	AliasBindingRequest      RequestType = "fa-group-binding-req"
	ForwardSettingsRequest   RequestType = "forward-private-call-settings-request"
	ForwardSettingsResponse  RequestType = "forward-private-call-settings-response" // a request type in the schema
)

// ResponseType says which request a MESSAGE answers.
type ResponseType string

// The response types of TS 24.379 F.1.2.
const (
	CallBackResponse          ResponseType = "private-call-call-back-response"
	CallBackCancelResponse    ResponseType = "private-call-call-back-cancel-response"
	GroupChangeResponse       ResponseType = "group-selection-change-response"
	RemoteGroupCallResponse   ResponseType = "remotely-initiated-group-call-response"
	RemotePrivateCallResponse ResponseType = "remotely-initiated-private-call-response"
	TransferResponse          ResponseType = "transfer-private-call-response"
	ForwardResponse           ResponseType = "forward-private-call-response"
)

// Urgency is how soon a call-back is wanted.
type Urgency string

// The urgencies.
const (
	UrgencyLow    Urgency = "low"
	UrgencyNormal Urgency = "normal"
	UrgencyHigh   Urgency = "high"
)

// Outcome says whether a client did what a request asked.
type Outcome string

// The outcomes.
const (
	Success Outcome = "success"
	Fail    Outcome = "fail"
)

// OutcomeOf returns Success or Fail.
func OutcomeOf(succeeded bool) Outcome {
	if succeeded {
		return Success
	}
	return Fail
}

// ForwardingReason says why a private call is forwarded.
type ForwardingReason string

// The reasons for forwarding.
const (
	Immediate   ForwardingReason = "immediate"
	NoAnswer    ForwardingReason = "no-answer"
	ManualInput ForwardingReason = "manual-input"
	Migrated    ForwardingReason = "migrated"
)

// Commencement is how a remotely initiated private call is to be answered.
type Commencement string

// The commencement modes. Any other value means automatic, so the spelling of
// AutomaticMode is not confirmed and does not matter.
const (
	ForceAutoMode Commencement = "force-auto-mode"
	ManualMode    Commencement = "manual-mode"
	AutomaticMode Commencement = "auto-mode"
)
