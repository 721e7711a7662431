package mcpttinfo

// element ties a child of mcptt-Params or anyExt to the field that holds it.
type element struct {
	name  string
	form  form
	field value
}

// form is how the schema writes a value: for an element with contentType, it is
// the name of the child that holds the value.
type form string

const (
	plain          form = ""
	nested         form = "*" // the value has a structure of its own
	wrappedString  form = "mcpttString"
	wrappedURI     form = "mcpttURI"
	wrappedBoolean form = "mcpttBoolean"
)

// params lists the children of mcptt-Params. They form a sequence, so this
// order decides whether a document is valid.
func (i *Info) params() []element {
	return []element{
		{"mcptt-access-token", wrappedString, words(&i.AccessToken)},
		{"session-type", plain, token(&i.SessionType)},
		{"mcptt-request-uri", wrappedURI, words(&i.RequestURI)},
		{"mcptt-calling-user-id", wrappedURI, words(&i.CallingUserID)},
		{"mcptt-called-party-id", wrappedURI, words(&i.CalledPartyID)},
		{"mcptt-calling-group-id", wrappedURI, words(&i.CallingGroupID)},
		{"required", wrappedBoolean, &i.Required},
		{"emergency-ind", wrappedBoolean, &i.Emergency},
		{"alert-ind", wrappedBoolean, &i.Alert},
		{"imminentperil-ind", wrappedBoolean, &i.ImminentPeril},
		{"broadcast-ind", plain, &i.Broadcast},
		{"mc-org", plain, words(&i.Organization)},
		{"floor-state", plain, token(&i.FloorState)},
		{"associated-group-id", wrappedURI, words(&i.AssociatedGroupID)},
		{"originated-by", wrappedURI, words(&i.OriginatedBy)},
		{"MKFC-GKTPs", nested, (*multicastKeys)(&i.MulticastKeys)},
		{"mcptt-client-id", wrappedString, words(&i.ClientID)},
		{"alert-ind-rcvd", wrappedBoolean, &i.AlertReceived},
		{"gw-mcptt-usage", plain, &i.GatewayUsage},
	}
}

// extensions lists the children of anyExt, in any order.
func (i *Info) extensions() []element {
	return []element{
		{"release-reason", plain, words(&i.ReleaseReason)},
		{"ambient-listening-type", plain, token(&i.AmbientType)},
		{"outstanding-emergency-ind", wrappedBoolean, &i.OutstandingEmergency},
		{"emergency-ind-rcvd", wrappedBoolean, &i.EmergencyReceived},
		{"non-acknowledged-user", wrappedURI, (*repeated)(&i.NonAcknowledged)},
		{"user-requested-priority", plain, &i.RequestedPriority},
		{"multiple-devices-ind", wrappedBoolean, &i.MultipleDevices},
		{"end-to-end-security", plain, &i.EndToEndSecurity},
		{"PrivateCallKMSURI", nested, (*kmsEntry)(&i.PrivateCallKMS)},

		{"request-type", plain, token(&i.Request)},
		{"response-type", plain, token(&i.Response)},
		{"req-type", wrappedString, words(&i.OtherRequest)},
		{"resp-type", wrappedString, words(&i.OtherResponse)},
		{"urgency-ind", plain, token(&i.Urgency)},
		{"time-of-request", plain, (*moment)(&i.TimeOfRequest)},
		{"selected-group-change-outcome", plain, token(&i.GroupChangeOutcome)},
		{"affiliation-required", plain, &i.AffiliationRequired},

		{"remotely-initiated-call-outcome", plain, token(&i.RemoteCallOutcome)},
		{"notify-remote-user", plain, &i.NotifyRemoteUser},
		{"remotely-initiated-call-request-ind", wrappedBoolean, &i.RemotelyInitiated},
		{"ric-commencement-mode", plain, token(&i.RemoteCommencement)},
		{"ric-app-level-priority", plain, words(&i.RemotePriority)},

		{"functional-alias-URI", wrappedURI, words(&i.Alias)},
		{"called-functional-alias-URI", wrappedURI, words(&i.CalledAlias)},
		{"call-to-functional-alias-ind", plain, &i.CallToAlias},
		{"binding-ind", plain, &i.Binding},
		{"binding-fa-uri", plain, words(&i.BindAlias)},
		{"unbinding-fa-uri", plain, words(&i.UnbindAlias)},
		{"location-of-functional-alias-URI", wrappedURI, words(&i.LocationOfAlias)},

		{"emergency-alert-area-ind", plain, &i.AlertArea},
		{"group-geo-area-ind", plain, &i.GroupArea},

		{"call-transfer-ind", plain, &i.Transfer},
		{"transfer-call-outcome", plain, token(&i.TransferOutcome)},
		{"transfer-announced-ind", plain, &i.TransferAnnounced},
		{"replaces-header-value", plain, words(&i.Replaces)},

		{"call-forwarding-ind", plain, &i.Forwarding},
		{"forwarding-call-outcome", plain, token(&i.ForwardingOutcome)},
		{"forwarding-reason", plain, token(&i.ForwardingReason)},
		{"forwarding-sequence-number", plain, &i.ForwardingSequence},
		{"forwarding-immediate-list", nested, (*entries)(&i.ForwardedImmediately)},
		{"forwarding-other-list", nested, (*entries)(&i.ForwardedOtherwise)},
		{"forwarded-by-mcptt-id", plain, words(&i.ForwardedBy)},
		{"forwarded-by-functional-alias", plain, words(&i.ForwardedByAlias)},
		{"forwarding-target-id", plain, words(&i.ForwardingTarget)},
		{"forwarding-target-is-functional-alias", plain, &i.ForwardingTargetIsAlias},
		{"forwarding-target-orig-id", plain, words(&i.ForwardingOriginalTarget)},

		{"call-participants-criterias", plain, words(&i.ParticipantCriteria)}, //nolint:misspell // the schema's spelling
		{"preconfigured-group-id", plain, words(&i.PreconfiguredGroupID)},
		{"adhoc-grp-emg-alert-grp-ind", plain, &i.AdhocAlertGroup},
		{"adhoc-emergency-ind", plain, &i.AdhocEmergency},
		{"adhoc-alert-ind", plain, &i.AdhocAlert},
		{"adhoc-additional-information", plain, words(&i.AdhocInformation)},
		{"adhoc-emergency-ind-rcvd", plain, &i.AdhocEmergencyReceived},
		{"adhoc-alert-ind-rcvd", plain, &i.AdhocAlertReceived},
		{"adhoc-alert-participant-list", nested, (*entries)(&i.AdhocAlerted)},
		{"adhoc-alert-participant-not-ack-list", nested, (*entries)(&i.AdhocNonAcknowledged)},

		{"migration-auth-result", wrappedBoolean, &i.MigrationAuthorized},
		{"partner-mcptt-id", wrappedURI, words(&i.PartnerID)},
		{"primary-mcptt-id", wrappedURI, words(&i.PrimaryID)},
		{"selected-user-profile-index", nested, (*profileIndex)(&i.ProfileIndex)},
	}
}
