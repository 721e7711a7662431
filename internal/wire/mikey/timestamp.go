package mikey

import "time"

// The kinds of T payload that hold a 64-bit NTP time (RFC 3830 6.6).
const (
	timeNTPUTC = 0
	timeNTP    = 1
)

// unixEpoch is 1970 in seconds since 1900.
const unixEpoch = 2208988800

// NTPSeconds returns the whole seconds from 1900 to t. They do not wrap in 2036.
func NTPSeconds(t time.Time) int64 { return t.Unix() + unixEpoch }

// Timestamp is an NTP time: 32 bits of seconds and 32 of fraction.
type Timestamp uint64

// NewTimestamp converts a time between 1968 and 2104.
func NewTimestamp(t time.Time) Timestamp {
	return Timestamp(NTPSeconds(t))<<32 | Timestamp(t.Nanosecond())<<32/Timestamp(time.Second)
}

// Time returns the time in UTC. Seconds without their top bit count from 2036
// (RFC 4330 3).
func (t Timestamp) Time() time.Time {
	seconds := int64(t >> 32)
	if seconds < 1<<31 {
		seconds += 1 << 32
	}
	return time.Unix(seconds-unixEpoch, int64(uint32(t))*int64(time.Second)>>32).UTC()
}
