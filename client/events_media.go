package client

// FloorRequested says that the floor has been asked for.
type FloorRequested struct {
	Stamp
	Call     CallID `json:"call"`
	Implicit bool   `json:"implicit"` // by the INVITE or REFER itself
}

// FloorGranted says that we have the floor.
type FloorGranted struct {
	Stamp
	Call     CallID  `json:"call"`
	Duration int     `json:"duration"`  // seconds that we may talk; 0 if the server does not say
	AccessMS float64 `json:"access_ms"` // since the request
}

// FloorDenied says that a floor request was refused or went unanswered.
type FloorDenied struct {
	Stamp
	Call  CallID `json:"call"`
	Cause int    `json:"cause"` // TS 24.380 8.2.6.2; 0 if the server did not answer or gave none
	Text  string `json:"text"`
}

// FloorQueued says that a floor request waits in the queue.
type FloorQueued struct {
	Stamp
	Call     CallID `json:"call"`
	Position int    `json:"position"` // 0 if the server does not say
}

// FloorReleased says that we gave up the floor, or our request for it.
type FloorReleased struct {
	Stamp
	Call CallID `json:"call"`
}

// FloorTaken says that another user has the floor.
type FloorTaken struct {
	Stamp
	Call  CallID `json:"call"`
	By    string `json:"by"`
	Alias string `json:"alias,omitempty"` // the functional alias that By speaks as
}

// FloorIdle says that nobody has the floor.
type FloorIdle struct {
	Stamp
	Call CallID `json:"call"`
}

// FloorRevoked says that the server took the floor from us.
type FloorRevoked struct {
	Stamp
	Call  CallID `json:"call"`
	Cause int    `json:"cause"` // TS 24.380 8.2.10.2
	Text  string `json:"text"`
}

// TalkStarted says that speech is being sent: the floor was granted or, in a
// call without floor control, the microphone was opened.
type TalkStarted struct {
	Stamp
	Call CallID `json:"call"`
}

// TalkStopped follows every TalkStarted, when speech is no longer sent.
type TalkStopped struct {
	Stamp
	Call CallID `json:"call"`
}

// SpeechHeard says that a burst of speech has been decrypted and decoded, and
// is audible.
type SpeechHeard struct {
	Stamp
	Call      CallID `json:"call"`
	From      string `json:"from"`
	Encrypted bool   `json:"encrypted"`
}

// SpeechEnded says that a heard burst has been played to its end.
type SpeechEnded struct {
	Stamp
	Call       CallID `json:"call"`
	From       string `json:"from"`
	DurationMS int    `json:"duration_ms"`
	Packets    int    `json:"packets"`
	Lost       int    `json:"lost"`
}

// Name implements Event.
func (FloorRequested) Name() string { return "floor.requested" }

// Name implements Event.
func (FloorGranted) Name() string { return "floor.granted" }

// Name implements Event.
func (FloorDenied) Name() string { return "floor.denied" }

// Name implements Event.
func (FloorQueued) Name() string { return "floor.queued" }

// Name implements Event.
func (FloorReleased) Name() string { return "floor.released" }

// Name implements Event.
func (FloorTaken) Name() string { return "floor.taken" }

// Name implements Event.
func (FloorIdle) Name() string { return "floor.idle" }

// Name implements Event.
func (FloorRevoked) Name() string { return "floor.revoked" }

// Name implements Event.
func (TalkStarted) Name() string { return "talk.started" }

// Name implements Event.
func (TalkStopped) Name() string { return "talk.stopped" }

// Name implements Event.
func (SpeechHeard) Name() string { return "speech.heard" }

// Name implements Event.
func (SpeechEnded) Name() string { return "speech.ended" }
