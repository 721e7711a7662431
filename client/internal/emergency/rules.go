package emergency

import "slices"

// Input is something that moves the machines.
type Input int

// The inputs, in the order of an emergency's life.
const (
	Request      Input = iota // we start an emergency call, or upgrade to one
	RequestAlert              // we ask for an alert, with that or alone
	RequestPeril              // we start an imminent peril call, or upgrade to one
	Grant                     // 2xx to the emergency request
	AlertGranted              // the 2xx has no warning 149, or the INFO after it confirms the alert
	AlertRefused              // the INFO denies it, or its MESSAGE fails
	PerilGranted
	PerilRefused // by the INFO after warning 149
	Failure      // 4xx to 6xx to a request for a priority call
	KeyFailure   // the I_MESSAGE of a first-to-answer call fails its checks
	Release      // the call ends, whatever is still pending
	NoVerdict    // the INFO or the receipt does not come

	Cancel      // we cancel the emergency
	CancelAlert // we cancel our own alert
	CancelPeril
	Cancelled
	AlertCancelled
	PerilCancelled
	CancelRefused // the emergency or imminent peril stands
	AlertKept
	Over // our own emergency is cancelled, and no alert remains

	PeerRaises // a request says that there is an emergency
	PeerCancels
	PeerRaisesPeril
	PeerCancelsPeril
	PeerEndsAlert // it says that our alert is over
	Depart        // we are no longer affiliated, so we would not be told
)

// row moves a machine to a state, from the listed ones or, with none, from any.
type row struct {
	role Role
	from []State
	to   State
}

func (r row) fits(s State) bool { return r.from == nil || slices.Contains(r.from, s) }

func from(states ...State) []State { return states }

var (
	noAlert   = []row{{Alert, from(AlertPending), Initial}}
	noPeril   = []row{{PerilCall, from(Requested), Initial}, {Peril, from(ConfirmPending), Initial}}
	rollBack  = slices.Concat([]row{{Call, from(Requested), Initial}, {Priority, from(ConfirmPending), Initial}}, noAlert, noPeril)
	keepOn    = []row{{Priority, from(CancelPending), InProgress}, {Peril, from(CancelPending), InProgress}}
	keepAlert = []row{{Alert, from(AlertCancelPending), AlertInitiated}}
	unsettled = slices.Concat(rollBack, keepOn, keepAlert)
	perilOver = []row{{Peril, nil, Initial}, {PerilCall, nil, Initial}} // an emergency overrides it
)

// rules has the clauses of TS 24.379. A private scope never leaves the initial
// state of Peril and PerilCall, so their rows do nothing there.
var rules = map[Input]struct {
	cause, privateClause, groupClause string
	rows                              []row
}{
	Request: {"emergency call requested", "6.2.8.3.2", "6.2.8.1.1", []row{
		{Own, nil, Set},
		{Call, nil, Requested},
		{Priority, from(Initial, CancelPending), ConfirmPending},
	}},
	RequestAlert: {"alert requested", "6.2.8.3.2", "12.1.1.1", []row{{Own, nil, Set}, {Alert, from(Initial), AlertPending}}},
	RequestPeril: {"imminent peril call requested", "", "6.2.8.1.9", []row{
		{PerilCall, nil, Requested},
		{Peril, from(Initial), ConfirmPending},
	}},
	Grant: {"emergency call granted", "6.2.8.3.4", "6.2.8.1.4", append([]row{
		{Priority, nil, InProgress},
		{Call, from(Requested), Granted},
	}, perilOver...)},
	AlertGranted: {"alert confirmed", "6.2.8.3.4", "6.2.8.1.4", []row{{Alert, from(AlertPending), AlertInitiated}}},
	AlertRefused: {"alert refused", "6.2.8.3.7", "6.2.8.1.13", noAlert},
	PerilGranted: {"imminent peril call granted", "", "6.2.8.1.4", []row{{Peril, nil, InProgress}, {PerilCall, nil, Granted}}},
	PerilRefused: {"the group is in an emergency", "", "6.2.8.1.13", noPeril},
	Failure:      {"priority call refused", "6.2.8.3.5", "6.2.8.1.5", rollBack},
	KeyFailure:   {"I_MESSAGE failed its checks", "11.1.1.2.1.1", "", rollBack},
	Release:      {"call released before confirmation", "6.2.8.1.18", "6.2.8.1.17", unsettled},
	NoVerdict:    {"the server did not confirm it", "6.2.8.3.7", "6.2.8.1.13", unsettled},

	Cancel:         {"cancel requested", "6.2.8.3.6", "6.2.8.1.3", []row{{Priority, from(InProgress), CancelPending}}},
	CancelAlert:    {"alert cancel requested", "6.2.8.3.6", "12.1.1.2", []row{{Alert, from(AlertInitiated), AlertCancelPending}}},
	CancelPeril:    {"cancel requested", "", "6.2.8.1.11", []row{{Peril, from(InProgress), CancelPending}}},
	Cancelled:      {"emergency cancelled", "11.1.1.2.1.4", "10.1.1.2.1.4", []row{{Priority, nil, Initial}, {Call, nil, Initial}}},
	AlertCancelled: {"alert cancelled", "11.1.1.2.1.4", "10.1.1.2.1.4", []row{{Alert, from(AlertCancelPending), Initial}}},
	PerilCancelled: {"imminent peril cancelled", "", "10.1.1.2.1.5", perilOver},
	CancelRefused:  {"cancel refused", "11.1.1.2.1.4", "10.1.1.2.1.4", keepOn},
	AlertKept:      {"alert cancel refused", "6.2.8.3.7", "6.2.8.1.13", keepAlert},
	Over:           {"no emergency or alert remains", "G.1", "G.1", []row{{Own, nil, Initial}}},

	PeerRaises: {"another user has an emergency", "11.1.1.2.1.2", "10.1.1.2.1.2", append([]row{{Priority, nil, InProgress}}, perilOver...)},
	PeerCancels: {"the emergency was cancelled", "11.1.1.2.1.3", "10.1.1.2.1.6", []row{
		{Priority, nil, Initial},
		{Call, from(Granted), Initial},
	}},
	PeerRaisesPeril: {"another user is in imminent peril", "", "10.1.1.2.1.2", []row{{Peril, nil, InProgress}}},
	PeerCancelsPeril: {"the imminent peril was cancelled", "", "10.1.1.2.1.6", []row{
		{Peril, nil, Initial},
		{PerilCall, from(Granted), Initial},
	}},
	PeerEndsAlert: {"another user cancelled our alert", "11.1.1.2.1.3", "12.1.1.3", []row{{Alert, nil, Initial}}},
	Depart: {"no longer affiliated", "", "9.2.1.2", []row{
		{Priority, from(InProgress), Initial},
		{Call, from(Granted), Initial},
		{Peril, from(InProgress), Initial},
		{PerilCall, from(Granted), Initial},
	}},
}
