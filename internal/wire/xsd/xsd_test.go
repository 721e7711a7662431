package xsd

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestTimes(t *testing.T) {
	for input, want := range map[string]string{
		"2026-01-31T12:00:00Z":        "2026-01-31T12:00:00Z",
		"2026-01-31T12:00:00":         "2026-01-31T12:00:00Z",
		"2026-01-31T13:30:00.5+01:30": "2026-01-31T12:00:00Z",
		"9999-12-31T23:59:59-01:00":   "",
		"2026-01-31":                  "",
	} {
		got, ok := ParseTime(input)
		wiretest.Equal(t, Time(got), want)
		wiretest.Equal(t, ok, want != "")
	}
}

func TestDurations(t *testing.T) {
	for input, want := range map[string]time.Duration{
		"PT0S":           0,
		"PT0.25S":        250 * time.Millisecond,
		"pt5m":           5 * time.Minute,
		"P1Y2M3DT4H5M6S": 428*24*time.Hour + 4*time.Hour + 5*time.Minute + 6*time.Second,
	} {
		if got, ok := ParseDuration(input); got != want || !ok {
			t.Errorf("%s = %v, %t; want %v", input, got, ok, want)
		}
	}
	for _, input := range []string{"", "P", "PT", "30", "-PT1S", "P1S", "P101Y", "PT" + strings.Repeat("9", 400) + "S"} {
		if got, ok := ParseDuration(input); ok {
			t.Errorf("%q passed as %v", input, got)
		}
	}
	wiretest.Equal(t, []string{Duration(0), Duration(90500 * time.Millisecond)}, []string{"", "PT90.5S"})
}
