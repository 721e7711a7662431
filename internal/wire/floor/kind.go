package floor

// Kind says which message a Message is.
type Kind uint8

// The messages of TS 24.380 8.2 and, from Connect on, of 8.3.
const (
	Request Kind = iota + 1
	Granted
	Taken
	Deny
	Release
	Idle
	Revoke
	QueuePositionRequest
	QueuePositionInfo
	Ack
	// The next four are known by name, so that they can be shown and acknowledged.
	RevokeRequest
	UnicastMediaFlowControl
	QueuedFloorRequests
	ReleaseMultiTalker

	Connect
	Disconnect
	Acknowledgement
)

// The names of the two RTCP applications.
const (
	floorControl = "MCPT"
	callControl  = "MCPC"
)

// header is how one kind of message is named and numbered.
type header struct {
	name    string
	app     string
	subtype uint8
	ackable bool // the subtype may carry the acknowledgement bit
}

var headers = map[Kind]header{
	Request:                 {"Floor Request", floorControl, 0, false},
	Granted:                 {"Floor Granted", floorControl, 1, true},
	Taken:                   {"Floor Taken", floorControl, 2, true},
	Deny:                    {"Floor Deny", floorControl, 3, true},
	Release:                 {"Floor Release", floorControl, 4, true},
	Idle:                    {"Floor Idle", floorControl, 5, true},
	Revoke:                  {"Floor Revoke", floorControl, 6, false},
	RevokeRequest:           {"Floor Revoke Request", floorControl, 7, false},
	QueuePositionRequest:    {"Floor Queue Position Request", floorControl, 8, false},
	QueuePositionInfo:       {"Floor Queue Position Info", floorControl, 9, true},
	Ack:                     {"Floor Ack", floorControl, 10, false},
	UnicastMediaFlowControl: {"Unicast Media Flow Control", floorControl, 11, true},
	QueuedFloorRequests:     {"Queued Floor Requests", floorControl, 14, true},
	ReleaseMultiTalker:      {"Floor Release Multi Talker", floorControl, 15, false},
	Connect:                 {"Connect", callControl, 0, true},
	Disconnect:              {"Disconnect", callControl, 1, true},
	Acknowledgement:         {"Acknowledgement", callControl, 2, false},
}

// layouts lists each message's fields in sending order.
//
// Warning Text in a Disconnect is an extension: TS 24.380 8.3.5 has no field that
// says why a call failed, and receivers ignore fields that they do not expect.
var layouts = map[Kind][]field{
	Request:              {optional(priority), userID, indicator, functionalAlias},
	Granted:              {duration, talkerSSRC, priority, userID, indicator},
	Taken:                {grantedParty, permission, userID, sequence, indicator, talkerSSRC, functionalAlias},
	Deny:                 {rejectCause, userID, indicator},
	Release:              {userID, indicator},
	Idle:                 {sequence, indicator},
	Revoke:               {rejectCause, indicator},
	QueuePositionRequest: {userID},
	QueuePositionInfo:    {userID, queueInfo, indicator},
	Ack:                  {source, messageType},
	ReleaseMultiTalker:   {userID, indicator},
	Connect:              {sessionIdentity, group, mediaStreams, warningText, answerState, inviting, invited, keyMessage},
	Disconnect:           {sessionIdentity, reasonCause, warningText},
	Acknowledgement:      {reasonCode},
}

// String returns the specification's name for the message.
func (k Kind) String() string {
	if h, ok := headers[k]; ok {
		return h.name
	}
	return "unknown message"
}

// IsCallControl reports whether k belongs to pre-established session call control.
func (k Kind) IsCallControl() bool { return headers[k].app == callControl }

// kindOf returns 0 for an unknown message.
func kindOf(app string, subtype uint8) Kind {
	for kind, h := range headers {
		if h.app == app && h.subtype == subtype {
			return kind
		}
	}
	return 0
}
