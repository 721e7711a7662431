// Package xsd reads and writes the times and durations of XML Schema.
package xsd

import (
	"strconv"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// ParseTime reads an xs:dateTime into UTC. One without a zone is taken as UTC.
func ParseTime(s string) (t time.Time, ok bool) {
	for _, zone := range []string{"", "Z"} {
		if t, err := time.Parse(time.RFC3339, s+zone); err == nil && t.UTC().Year() >= 1 && t.UTC().Year() <= 9999 {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// Time writes an xs:dateTime in whole seconds, or "" for the zero Time.
func Time(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

const (
	day  = 24 * time.Hour
	year = 365 * day
)

var duration = text.Pattern(`(?i)^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$`)

// ParseDuration reads an xs:duration of 0 to 100 years, to the millisecond. A
// month counts as 30 days and a year as 365.
func ParseDuration(s string) (d time.Duration, ok bool) {
	match := duration().FindStringSubmatch(s)
	if match == nil {
		return 0, false
	}
	var seconds float64
	for i, unit := range []time.Duration{year, 30 * day, day, time.Hour, time.Minute, time.Second} {
		if match[i+1] != "" {
			n, _ := strconv.ParseFloat(match[i+1], 64) // too many digits give +Inf
			seconds, ok = seconds+n*unit.Seconds(), true
		}
	}
	if !ok || seconds > 100*year.Seconds() {
		return 0, false
	}
	return time.Duration(seconds*1000+0.5) * time.Millisecond, true
}

// Duration writes an xs:duration to the millisecond, or "" unless d is positive.
func Duration(d time.Duration) string {
	if d <= 0 {
		return ""
	}
	return "PT" + strconv.FormatFloat(float64(d.Milliseconds())/1000, 'f', -1, 64) + "S"
}
