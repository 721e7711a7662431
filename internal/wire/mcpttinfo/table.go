package mcpttinfo

// element ties a child of mcptt-Params or anyExt to the field that holds it.
type element struct {
	name  string
	form  form
	field *string
}

// form is how the schema writes a value.
type form struct {
	wrapper string // the child that holds the value, if the element has contentType
	boolean bool
}

var (
	plainString    = form{}
	plainBoolean   = form{boolean: true}
	wrappedString  = form{wrapper: "mcpttString"}
	wrappedURI     = form{wrapper: "mcpttURI"}
	wrappedBoolean = form{wrapper: "mcpttBoolean", boolean: true}
)

// params lists the children of mcptt-Params. They form a sequence, so this
// order decides whether a document is valid.
func (i *Info) params() []element {
	return []element{
		{"mcptt-access-token", wrappedString, &i.AccessToken},
		{"session-type", plainString, (*string)(&i.SessionType)},
		{"mcptt-request-uri", wrappedURI, &i.RequestURI},
		{"mcptt-calling-user-id", wrappedURI, &i.CallingUserID},
		{"mcptt-called-party-id", wrappedURI, &i.CalledPartyID},
		{"mcptt-calling-group-id", wrappedURI, &i.CallingGroupID},
		{"required", wrappedBoolean, (*string)(&i.Required)},
		{"emergency-ind", wrappedBoolean, (*string)(&i.Emergency)},
		{"alert-ind", wrappedBoolean, (*string)(&i.Alert)},
		{"imminentperil-ind", wrappedBoolean, (*string)(&i.ImminentPeril)},
		{"broadcast-ind", plainBoolean, (*string)(&i.Broadcast)},
		{"mc-org", plainString, &i.Organization},
		{"floor-state", plainString, &i.FloorState},
		{"associated-group-id", wrappedURI, &i.AssociatedGroupID},
		{"originated-by", wrappedURI, &i.OriginatedBy},
		{"mcptt-client-id", wrappedString, &i.ClientID},
		{"alert-ind-rcvd", wrappedBoolean, (*string)(&i.AlertReceived)},
		{"gw-mcptt-usage", plainBoolean, (*string)(&i.GatewayUsage)},
	}
}

// extensions lists the children of anyExt, in any order.
func (i *Info) extensions() []element {
	return []element{
		{"release-reason", plainString, (*string)(&i.ReleaseReason)},
		{"outstanding-emergency-ind", wrappedBoolean, (*string)(&i.OutstandingEmergency)},
	}
}
