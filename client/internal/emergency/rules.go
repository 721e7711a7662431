package emergency

// Input is something that moves the machines.
type Input int

// The inputs of a private call, in the order of an emergency's life.
const (
	Request        Input = iota // we start an emergency call, or upgrade to one
	RequestAlert                // and ask for an alert with it
	Grant                       // 2xx to that
	AlertGranted                // the 2xx has no warning 149, or the INFO after it confirms the alert
	AlertRefused                // the INFO denies it
	Failure                     // 4xx to 6xx to that
	KeyFailure                  // the I_MESSAGE of a first-to-answer call fails its checks
	Release                     // the call ends, whatever is still pending
	Cancel                      // we cancel the emergency
	CancelAlert                 // and our own alert with it
	Cancelled                   // 2xx to that
	AlertCancelled              // the 2xx has no warning 149, or the INFO after it confirms the end of the alert
	AlertKept                   // the INFO denies it
	CancelFailure               // 4xx to 6xx to that
	Over                        // our own emergency is cancelled, and no alert remains
	PeerRaises                  // an INVITE or re-INVITE says that there is an emergency
	PeerCancels                 // a re-INVITE says that it is over
	PeerEndsAlert               // and that our alert is
)

// row moves a machine to a state, from the listed ones or, with none, from any.
type row struct {
	machine Machine
	from    []State
	to      State
}

func from(states ...State) []State { return states }

var (
	rollBack = []row{
		{MEPC, from(Requested), Initial},
		{MEPP, from(ConfirmPending), Initial},
		{MPEA, from(AlertPending), Initial},
	}
	keepOn = []row{
		{MEPP, from(CancelPending), InProgress},
		{MPEA, from(AlertCancelPending), AlertInitiated},
	}
)

var rules = map[Input]struct {
	cause, clause string
	rows          []row
}{
	Request: {"emergency call requested", "TS 24.379 6.2.8.3.2", []row{
		{MES, nil, Set},
		{MEPC, nil, Requested},
		{MEPP, from(Initial, CancelPending), ConfirmPending},
	}},
	RequestAlert: {"alert requested", "TS 24.379 6.2.8.3.2", []row{{MPEA, from(Initial), AlertPending}}},
	Grant: {"emergency call granted", "TS 24.379 6.2.8.3.4", []row{
		{MEPP, nil, InProgress},
		{MEPC, from(Requested), Granted},
	}},
	AlertGranted: {"alert confirmed", "TS 24.379 6.2.8.3.4", []row{{MPEA, from(AlertPending), AlertInitiated}}},
	AlertRefused: {"alert refused", "TS 24.379 6.2.8.3.7", []row{{MPEA, from(AlertPending), Initial}}},
	Failure:      {"emergency call refused", "TS 24.379 6.2.8.3.5", rollBack},
	KeyFailure:   {"I_MESSAGE failed its checks", "TS 24.379 11.1.1.2.1.1", rollBack},
	Release:      {"call released before confirmation", "TS 24.379 6.2.8.1.18", append(rollBack[:3:3], keepOn...)},

	Cancel:      {"cancel requested", "TS 24.379 6.2.8.3.6", []row{{MEPP, from(InProgress), CancelPending}}},
	CancelAlert: {"alert cancel requested", "TS 24.379 6.2.8.3.6", []row{{MPEA, from(AlertInitiated), AlertCancelPending}}},
	Cancelled: {"emergency cancelled", "TS 24.379 11.1.1.2.1.4", []row{
		{MEPP, nil, Initial},
		{MEPC, nil, Initial},
	}},
	AlertCancelled: {"alert cancelled", "TS 24.379 11.1.1.2.1.4", []row{{MPEA, from(AlertCancelPending), Initial}}},
	AlertKept:      {"alert cancel refused", "TS 24.379 6.2.8.3.7", []row{{MPEA, from(AlertCancelPending), AlertInitiated}}},
	CancelFailure:  {"cancel refused", "TS 24.379 11.1.1.2.1.4", keepOn},
	Over:           {"no emergency or alert remains", "TS 24.379 G.1", []row{{MES, nil, Initial}}},

	PeerRaises: {"the peer has an emergency", "TS 24.379 11.1.1.2.1.2", []row{{MEPP, nil, InProgress}}},
	PeerCancels: {"the peer cancelled the emergency", "TS 24.379 11.1.1.2.1.3", []row{
		{MEPP, nil, Initial},
		{MEPC, from(Granted), Initial},
	}},
	PeerEndsAlert: {"the peer cancelled our alert", "TS 24.379 11.1.1.2.1.3", []row{{MPEA, nil, Initial}}},
}
