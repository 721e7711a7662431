package config

import "slices"

// Right is a permission in a user profile's ruleset. Its value is the name of
// the element without "allow-".
type Right string

// The rights.
const (
	PrivateCall                Right = "private-call"
	PrivateCallToAnyUser       Right = "private-call-to-any-user"
	PrivateCallParticipation   Right = "private-call-participation"
	ManualCommencement         Right = "manual-commencement"
	AutomaticCommencement      Right = "automatic-commencement"
	ForceAutoAnswer            Right = "force-auto-answer"
	FailureRestriction         Right = "failure-restriction"
	EmergencyPrivateCall       Right = "emergency-private-call"
	CancelPrivateEmergencyCall Right = "cancel-private-emergency-call"
	ActivateEmergencyAlert     Right = "activate-emergency-alert"
	CancelEmergencyAlert       Right = "cancel-emergency-alert"
	FirstToAnswerCall          Right = "request-first-to-answer-call"
	EmergencyGroupCall         Right = "emergency-group-call"
	CancelGroupEmergency       Right = "cancel-group-emergency"
	ImminentPerilCall          Right = "imminent-peril-call"
	CancelImminentPeril        Right = "cancel-imminent-peril"

	RequestCallBack        Right = "request-private-call-call-back"
	CancelCallBack         Right = "cancel-private-call-call-back"
	RemoteAmbientListening Right = "request-remote-initiated-ambient-listening"
	LocalAmbientListening  Right = "request-locally-initiated-ambient-listening"
	RemotePrivateCall      Right = "request-remote-init-private-call"
	RemoteGroupCall        Right = "request-remote-init-group-call"
	TakeOverAlias          Right = "takeover-functional-alias-other-user"
	BindAlias              Right = "functional-alias-binding-with-group"
	CallTransfer           Right = "call-transfer"
	CallTransferToAnyUser  Right = "call-transfer-to-any-user"
	CallForwarding         Right = "call-forwarding"
	ForwardByHand          Right = "call-forward-manual-input"
)

// Rights returns every right that this package knows.
func Rights() []Right {
	return append([]Right{
		PrivateCall, PrivateCallToAnyUser, PrivateCallParticipation,
		ManualCommencement, AutomaticCommencement, ForceAutoAnswer, FailureRestriction,
		EmergencyPrivateCall, CancelPrivateEmergencyCall, ActivateEmergencyAlert, CancelEmergencyAlert,
		EmergencyGroupCall, CancelGroupEmergency, ImminentPerilCall, CancelImminentPeril,
	}, extensionRights()...)
}

// extensionRights were added after Release 13, and go inside <anyExt>.
func extensionRights() []Right {
	return []Right{
		FirstToAnswerCall, RequestCallBack, CancelCallBack, RemoteAmbientListening, LocalAmbientListening,
		RemotePrivateCall, RemoteGroupCall, TakeOverAlias, BindAlias, CallTransfer, CallTransferToAnyUser, CallForwarding, ForwardByHand,
	}
}

func (r Right) element() string { return "allow-" + string(r) }

func (r Right) extension() bool { return slices.Contains(extensionRights(), r) }
