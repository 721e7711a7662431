package keys

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestAMessageOpensOnce(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	receiver, d := provision(t, kms, bob), newDraft(t, provision(t, kms, alice), bob)
	var opened atomic.Int32
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() { // each with a signature of its own
			if _, _, err := receiver.OpenPCK(d.bytes(), []Party{{URI: alice}}, noon); err == nil {
				opened.Add(1)
			}
		})
	}
	all.Wait()
	if opened.Load() != 1 {
		t.Errorf("opened %d times", opened.Load())
	}
	wantOK(t, receiver.Load(kms.InitResponse(bob, noon)))
	_, _, err := receiver.OpenPCK(d.bytes(), []Party{{URI: alice}}, noon.Add(defaultSkew))
	wantError(t, err, "replay")
}

func TestReplayCacheForgetsOnlyWhatIsTooOld(t *testing.T) {
	const window = 300 // seconds, with one message in each
	var cache replayCache
	for i := range 10 * window {
		now := noon.Add(time.Duration(i) * time.Second)
		if !cache.add(fingerprint{csbID: uint32(i)}, now.Add(window*time.Second), now) {
			t.Fatalf("message %d is taken for a replay", i)
		}
		if oldest := max(0, i-window); cache.add(fingerprint{csbID: uint32(oldest)}, now, now) {
			t.Fatalf("message %d is forgotten at %d", oldest, i)
		}
	}
	if size := len(cache.expiries); size > 3*window {
		t.Errorf("%d entries are left", size)
	}
}
