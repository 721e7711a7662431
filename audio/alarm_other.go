//go:build !linux

package audio

func newAlarm() alarm { return newTimerAlarm() }
