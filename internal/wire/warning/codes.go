package warning

// The warning codes of TS 24.379 4.4.2.
const (
	FunctionNotAllowed              = 100
	ServiceAuthorisationFailed      = 101
	TooManyAffiliations             = 102
	TooManyGroupCalls               = 103
	IsfocusNotAssigned              = 104
	BroadcastSubscriptionNotAllowed = 105
	ChatJoinNotAuthorised           = 106
	PrivateCallNotAuthorised        = 107
	ChatCallNotAuthorised           = 108
	PrearrangedCallNotAuthorised    = 109
	Declined                        = 110
	ProceededWithoutRequired        = 111
	AbandonedWithoutRequired        = 112
	NoGroupDocument                 = 113
	GroupDocumentUnavailable        = 114
	GroupDisabled                   = 115
	NotGroupMember                  = 116
	GroupIsPrearranged              = 117
	GroupIsChat                     = 118
	GroupCallNotAuthorised          = 119
	NotAffiliated                   = 120
	GroupJoinNotAuthorised          = 121
	TooManyParticipants             = 122
	SessionExists                   = 123
	TooManyPrivateCalls             = 124
	AutomaticNotAuthorised          = 125
	ManualNotAuthorised             = 126
	CalleeNotAuthorised             = 127
	AuthenticationFailed            = 136
	ConferenceEventsNotAllowed      = 138
	IntegrityCheckFailed            = 139
	CannotDecrypt                   = 140
	UserUnknown                     = 141
	NoControllingFunction           = 142
	ForceAutoNotAuthorised          = 143
	TargetNotAuthorised             = 144
	NoCalledParty                   = 145
	NoServiceSettings               = 146
	TemporaryGroupCallAuthorised    = 147
	GroupRegrouped                  = 148
	InfoPending                     = 149
	InvalidCombination              = 150
	CallBackNotAuthorised           = 151
	CallBackCancelNotAuthorised     = 152
	NoTargetAuthorised              = 153
	AmbientListeningNotAuthorised   = 154
	GroupSelectionNotAuthorised     = 155
	FirstToAnswerNotAuthorised      = 156
	RemoteGroupCallNotAuthorised    = 157
	RemotePrivateCallNotAuthorised  = 158
	CallerNotAuthorised             = 159
	NoSuchGroup                     = 163
	PreconfiguredGroup              = 167
	TransferNotAuthorised           = 170
	ForwardingNotAuthorised         = 173
	Forwarded                       = 175
	BindingNotAuthorised            = 176
	NothingToBind                   = 177
	BoundToOtherAlias               = 178
	AliasChangeNotAuthorised        = 201
)

// texts are the specification's own, with its spelling.
var texts = map[int]string{
	FunctionNotAllowed:              "function not allowed due to local policy",
	ServiceAuthorisationFailed:      "service authorisation failed",
	TooManyAffiliations:             "too many simultaneous affiliations",
	TooManyGroupCalls:               "maximum simultaneous MCPTT group calls reached",
	IsfocusNotAssigned:              "isfocus not assigned",
	BroadcastSubscriptionNotAllowed: "subscription not allowed in a broadcast group call",
	ChatJoinNotAuthorised:           "user not authorised to join chat group",
	PrivateCallNotAuthorised:        "user not authorised to make private calls",
	ChatCallNotAuthorised:           "user not authorised to make chat group calls",
	PrearrangedCallNotAuthorised:    "user not authorised to make prearranged group calls",
	Declined:                        "user declined the call invitation",
	ProceededWithoutRequired:        "group call proceeded without all required group members",
	AbandonedWithoutRequired:        "group call abandoned due to required group members not part of the group session",
	NoGroupDocument:                 "group document does not exist",
	GroupDocumentUnavailable:        "unable to retrieve group document",
	GroupDisabled:                   "group is disabled",
	NotGroupMember:                  "user is not part of the MCPTT group",
	GroupIsPrearranged:              "the group identity indicated in the request is a prearranged group",
	GroupIsChat:                     "the group identity indicated in the request is a chat group",
	GroupCallNotAuthorised:          "user is not authorised to initiate the group call",
	NotAffiliated:                   "user is not affiliated to this group",
	GroupJoinNotAuthorised:          "user is not authorised to join the group call",
	TooManyParticipants:             "too many participants",
	SessionExists:                   "MCPTT session already exists",
	TooManyPrivateCalls:             "maximum number of private calls reached",
	AutomaticNotAuthorised:          "user not authorised to make private call with automatic commencement",
	ManualNotAuthorised:             "user not authorised to make private call with manual commencement",
	CalleeNotAuthorised:             "user not authorised to be called in private call",
	AuthenticationFailed:            "authentication of the MIKEY-SAKE I_MESSAGE failed",
	ConferenceEventsNotAllowed:      "subscription of conference events not allowed",
	IntegrityCheckFailed:            "integrity protection check failed",
	CannotDecrypt:                   "unable to decrypt XML content",
	UserUnknown:                     "user unknown to the participating function",
	NoControllingFunction:           "unable to determine the controlling function",
	ForceAutoNotAuthorised:          "not authorised to force auto answer",
	TargetNotAuthorised:             "user not authorised to call this particular user",
	NoCalledParty:                   "unable to determine called party",
	NoServiceSettings:               "T-PF unable to determine the service settings for the called user",
	TemporaryGroupCallAuthorised:    "user is authorized to initiate a temporary group call",
	GroupRegrouped:                  "group is regrouped",
	InfoPending:                     "SIP INFO request pending",
	InvalidCombination:              "invalid combinations of data received in MIME body",
	CallBackNotAuthorised:           "user not authorised to make a private call call-back request",
	CallBackCancelNotAuthorised:     "user not authorised to make a private call call-back cancel request",
	NoTargetAuthorised:              "user not authorised to call any of the users requested in the first-to-answer call",
	AmbientListeningNotAuthorised:   "user not authorised to make ambient listening call",
	GroupSelectionNotAuthorised:     "user not authorised to change user's selected group",
	FirstToAnswerNotAuthorised:      "user not authorised to originate a first-to-answer call",
	RemoteGroupCallNotAuthorised:    "user not authorised to request a remotely initiated group call",
	RemotePrivateCallNotAuthorised:  "user not authorised to request a remotely initiated private call",
	CallerNotAuthorised:             "user not authorised to be called by this originating user",
	NoSuchGroup:                     "the group identity indicated in the request does not exist",
	PreconfiguredGroup:              "call is not allowed on the preconfigured group",
	TransferNotAuthorised:           "user not authorised to make a private call transfer request",
	ForwardingNotAuthorised:         "user not authorised to make a private call forwarding request",
	Forwarded:                       "call is forwarded",

	// Only the meaning of these is known, so the words are ours.
	BindingNotAuthorised:     "user not authorised to bind a functional alias to a group",
	NothingToBind:            "unable to determine the functional alias or the group of the binding",
	BoundToOtherAlias:        "the group is bound to another functional alias",
	AliasChangeNotAuthorised: "user not authorised to change the functional alias status",
}
