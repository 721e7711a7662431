package keys

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

func TestNewPCKSendsThePlainestShape(t *testing.T) {
	ring := provision(t, must(NewKMS("k")), "a")
	key, message, err := ring.NewPCK(Party{URI: "b"}, noon)
	wantOK(t, err)
	m := must(mikey.Parse(message))
	want := fmt.Sprintf("011a0501%s0001 0b00ed00e04000000000 0e10%x 0e0101000161 0e0201000162 0e060100016b 1a070100016b 0401020111%x 2081%x",
		key.ID, m.RAND, m.SAKKE.Data, m.Signature)
	if got := fmt.Sprintf("%x", message); got != strings.ReplaceAll(want, " ", "") || key.ID.Purpose() != PCK {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	second, _, err := ring.NewPCK(Party{URI: "b"}, noon)
	wantOK(t, err)
	if *second.secret == *key.secret || *second.rand == *key.rand {
		t.Error("two calls share a key or RAND")
	}
}

func TestNewPCKRefuses(t *testing.T) {
	ring := provision(t, must(NewKMS(homeKMS)), alice)
	for want, to := range map[string]Party{
		"MCPTT ID is empty": {},
		"certcache":         {bob, otherKMS},
		"larger than":       {URI: strings.Repeat("x", mikey.MaxSize)},
	} {
		key, _, err := ring.NewPCK(to, noon)
		wantError(t, err, want)
		if key != (Key{}) {
			t.Errorf("a refusal returned %v", key)
		}
	}
}

func TestKeyPeriods(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	a, b := provision(t, kms, alice), provision(t, kms, bob)
	turn := time.Unix(1535*keyPeriod-2208988800, 0)
	exchange(t, a, b, turn.Add(-time.Nanosecond), turn.Add(time.Minute))
	exchange(t, a, b, turn, turn.Add(-time.Minute))
	wantOK(t, a.Check(turn.Add(period-time.Second)))
	wantError(t, a.Check(turn.Add(period)), "key period 1536", "[1534 1535]", "keyprov")
	wantError(t, a.Check(time.Time{}), "check the clock")
	wantError(t, NewRing(alice, 0).Check(noon), "no keys", alice)

	wantOK(t, a.Load(must(kms.KeyProvResponse(alice, turn.Add(period)))))
	wantOK(t, a.Check(turn.Add(period)))
	wantOK(t, a.Check(noon))
}

// A foreign KMS's form shows only in the first signature from one of its users.
func TestIdentityForms(t *testing.T) {
	t.Parallel()
	home := must(NewKMS(homeKMS))
	for f := range formCount {
		foreign := must(NewKMS(otherKMS))
		foreign.form, foreign.schedule.offset, foreign.certificate.KeyOffset = f, 100*keyPeriod, 100*keyPeriod
		a, b := provision(t, home, alice, foreign), provision(t, foreign, bob, home)
		exchange(t, b, b, noon, noon)
		exchange(t, b, a, noon, noon)
		exchange(t, a, b, noon, noon)
	}
}

func TestRingIsSafeForConcurrentUse(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	ring := provision(t, kms, alice)
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			_, message, err := ring.NewPCK(Party{URI: alice}, noon)
			if err == nil {
				_, _, err = ring.OpenPCK(message, []Party{{URI: alice}}, noon)
			}
			if err != nil {
				t.Error(err)
			}
		})
		all.Go(func() {
			if err := ring.Load(kms.InitResponse(alice, noon), must(kms.KeyProvResponse(alice, noon))); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
}

func TestKeyIsNeverPrinted(t *testing.T) {
	secret := []byte("SECRETSECRETSECR")
	key := newKey(0x1000002a, secret, secret)
	nested := struct{ hidden, Shown Key }{key, key}
	var printed strings.Builder
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%x", "%d"} {
		fmt.Fprintf(&printed, strings.Repeat(verb, 4), key, &key, nested, &nested)
	}
	slog.New(slog.NewTextHandler(&printed, nil)).Info("", "key", key, "nested", nested)
	slog.New(slog.NewJSONHandler(&printed, nil)).Info("", "key", key, "nested", nested)
	out := printed.String()
	for _, trace := range []string{"SECRET", "534543524554", "83 69 67", "0x53, 0x45", "U0VDUkVU"} {
		if strings.Contains(out, trace) {
			t.Errorf("%q is in %s", trace, out)
		}
	}
	if !strings.Contains(out, "PCK 1000002a") {
		t.Errorf("the ID is not in %s", out)
	}
}

func TestZeroKeyDerivesNothing(t *testing.T) {
	if key, salt := (Key{ID: 1}).SRTP(0); key != nil || salt != nil {
		t.Errorf("got %x and %x", key, salt)
	}
}

func TestKMSRefusesBadNames(t *testing.T) {
	kms := must(NewKMS(homeKMS))
	for _, name := range []string{"", " x", "a\r\nb", "\xff"} {
		_, err := NewKMS(name)
		wantError(t, err, "bad KMS URI")
		_, err = kms.KeyProvResponse(name, noon)
		wantError(t, err, "bad MCPTT ID")
	}
}
