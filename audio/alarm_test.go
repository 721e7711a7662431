package audio

import (
	"testing"
	"time"
)

func TestAlarmIsNeverEarlyAndAllocatesNothing(t *testing.T) {
	for name, open := range map[string]func() alarm{"this system's": newAlarm, "the portable": newTimerAlarm} {
		a := open()
		allocations := testing.AllocsPerRun(10, func() {
			for _, ahead := range []time.Duration{-time.Second, 0, time.Microsecond, 3 * time.Millisecond} {
				due := time.Now().Add(ahead)
				if a.sleep(due, nil, nil); time.Now().Before(due) {
					t.Errorf("%s alarm, set %v ahead, is early", name, ahead)
				}
			}
		})
		if a.close(); allocations > 0 {
			t.Errorf("%s alarm allocates %v times", name, allocations)
		}
	}
}
