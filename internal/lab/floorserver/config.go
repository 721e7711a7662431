package floorserver

import "time"

// Config holds the timers and counters of TS 24.380 clause 11, and local policy.
type Config struct {
	T1  time.Duration // end of RTP media: how long a talker may send nothing
	T2  time.Duration // stop talking: the talk limit
	T3  time.Duration // stop talking grace: from Floor Revoke to the end of the turn
	T4  time.Duration // inactivity: how long the floor may be idle; 0 for ever
	T7  time.Duration // between repeats of Floor Idle
	T8  time.Duration // between repeats of Floor Revoke
	T20 time.Duration // between repeats of a Floor Granted from the queue
	C7  int           // how often Floor Idle is sent
	C20 int           // how often such a Floor Granted is sent

	// Broadcast marks the call as one, and has T4 expire when its one turn is over.
	Broadcast bool
	// Ambient makes a turn last until it is released, and repeats its Floor Granted
	// until speech comes, since the talker has not asked for it.
	Ambient    bool
	Temporary  bool // the call is that of a temporary group
	QueueLimit int  // requests that may wait
	// Trail is how long speech is still relayed after a turn, since a Floor
	// Release can overtake the last packets.
	Trail time.Duration
}

// DefaultConfig returns the specification's defaults.
func DefaultConfig() Config {
	return Config{
		T1: 4 * time.Second, T2: 30 * time.Second, T3: 3 * time.Second, T4: 30 * time.Second,
		T7: time.Second, T8: time.Second, T20: time.Second, C7: 10, C20: 3,
		QueueLimit: 16, Trail: 200 * time.Millisecond,
	}
}
