//go:build interop

package speechtest

import "testing"

func TestInteropPulseKeepsItsSinksApart(t *testing.T) {
	pulse, speech := StartPulse(t, "one", "two"), Speak(t, "Radio check.")
	one, two := pulse.Record(t, "one"), pulse.Record(t, "two")
	pulse.Play(t, "one", speech)
	if peak, _ := Correlate(speech, one()); peak < 0.99 {
		t.Errorf("the sink that was played to correlates at %.2f", peak)
	}
	if peak, _ := Correlate(speech, two()); peak != 0 {
		t.Errorf("the other sink correlates at %.2f", peak)
	}
}
