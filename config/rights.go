package config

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
)

// Rights returns every right that this package knows.
func Rights() []Right {
	return []Right{
		PrivateCall, PrivateCallToAnyUser, PrivateCallParticipation,
		ManualCommencement, AutomaticCommencement, ForceAutoAnswer, FailureRestriction,
		EmergencyPrivateCall, CancelPrivateEmergencyCall, ActivateEmergencyAlert, CancelEmergencyAlert,
		FirstToAnswerCall,
		EmergencyGroupCall, CancelGroupEmergency, ImminentPerilCall, CancelImminentPeril,
	}
}

func (r Right) element() string { return "allow-" + string(r) }

// extension reports whether the element goes inside <anyExt>, as those added
// after Release 13 do.
func (r Right) extension() bool { return r == FirstToAnswerCall }
