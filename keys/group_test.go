package keys

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

func TestMembersShareEachTalkersKey(t *testing.T) {
	t.Parallel()
	kms, foreign := must(NewKMS(homeKMS)), must(NewKMS(otherKMS))
	server, gmk := provision(t, kms, gms, foreign), NewGMK(fire)
	gmk.Activation, gmk.Expiry = noon.Add(time.Hour), noon.Add(2*time.Hour)
	receive := func(ring *Ring) GroupKeys {
		message := must(server.SendGMK(gmk, Party{ring.user, ring.store.Load().home}, noon))
		must(ring.OpenGMK(message, Party{gms, homeKMS}, fire))
		k := must(ring.OpenGMK(message, Party{gms, homeKMS}, fire)) // again is no replay
		if k.ID() != gmk.ID() || k.Group != fire || !k.Activation.Equal(gmk.Activation) || !k.Expiry.Equal(gmk.Expiry) || k.Revoked {
			t.Errorf("%s got %#v, want %#v", ring.user, k, gmk)
		}
		return GroupKeys{k}
	}
	alices, bobs := receive(provision(t, kms, alice)), receive(provision(t, foreign, bob, kms))

	sendKey, sendSalt := alices.SRTP(alices[0].MKI(alice))
	key, salt := bobs.SRTP(alices[0].MKI(alice))
	vectors.Equal(t, "master key", key, sendKey)
	vectors.Equal(t, "master salt", salt, sendSalt)
	if own, _ := bobs.SRTP(bobs[0].MKI(bob)); bytes.Equal(own, key) {
		t.Error("two talkers have one key")
	}
	if printed := fmt.Sprintf("%v %#v", bobs, bobs); strings.Contains(printed, strconv.Quote(*gmk.key.secret)) || !strings.Contains(printed, "GMK 0") {
		t.Errorf("printed as %s", printed)
	}
}

func TestGMKRefusals(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	server, member, to := provision(t, kms, gms), provision(t, kms, alice), Party{URI: alice}
	_, pck, err := server.NewPCK(to, noon)
	wantOK(t, err)
	altered := must(server.SendGMK(NewGMK(fire), to, noon))
	altered[len(altered)-140]++
	for want, message := range map[string][]byte{
		"not a group master key (PCK)": pck,
		"signature is false":           altered,
		`for group "sip:ems@`:          must(server.SendGMK(NewGMK("sip:ems@example.org"), to, noon)),
		`addressed to "sip:bob@`:       must(server.SendGMK(NewGMK(fire), Party{URI: bob}, noon)),
		`comes from "sip:bob@`:         must(provision(t, kms, bob).SendGMK(NewGMK(fire), to, noon)),
	} {
		_, err := member.OpenGMK(message, Party{URI: gms}, fire)
		wantError(t, err, want)
	}

	_, err = server.SendGMK(GroupKey{Group: fire}, to, noon)
	wantError(t, err, "NewGMK")
	ancient := NewGMK(fire)
	ancient.Expiry = time.Unix(-1, 0)
	_, err = server.SendGMK(ancient, to, noon)
	wantError(t, err, "does not fit")
}

func TestRevokedGMK(t *testing.T) {
	t.Parallel()
	ring, gmk := provision(t, must(NewKMS(homeKMS)), alice), NewGMK(fire)
	gmk.Revoked = true
	keys := GroupKeys{must(ring.OpenGMK(must(ring.SendGMK(gmk, Party{URI: alice}, noon)), Party{URI: alice}, fire))}
	_, active := keys.Active(noon)
	if key, _ := keys.SRTP(gmk.MKI(bob)); active || key != nil {
		t.Error("a revoked key is in use")
	}
}

func TestChangeOfGMK(t *testing.T) {
	first, second, third, tied := NewGMK(fire), NewGMK(fire), NewGMK(fire), NewGMK(fire)
	first.Expiry = noon.Add(4 * time.Hour)
	second.Activation, second.Expiry = noon.Add(time.Hour), noon.Add(3*time.Hour)
	third.Activation, tied.Activation = noon.Add(5*time.Hour), noon.Add(5*time.Hour)
	keys := GroupKeys{third, second, first, tied}
	for hour, want := range []GroupKey{first, second, second, first, {}, tied} {
		if got, ok := keys.Active(noon.Add(time.Duration(hour) * time.Hour)); got != want || ok != (want != GroupKey{}) {
			t.Errorf("after %d hours: %v, %t; want %v", hour, got, ok, want)
		}
	}
	for _, k := range keys {
		got, _ := keys.SRTP(k.MKI(bob))
		want, _ := GroupKeys{k}.SRTP(k.MKI(bob))
		vectors.Equal(t, k.String(), got, want)
	}
	for _, mki := range [][]byte{nil, first.MKI(bob)[:4], NewGMK(fire).MKI(bob)} {
		if key, salt := keys.SRTP(mki); key != nil || salt != nil {
			t.Errorf("MKI %x has a key", mki)
		}
	}
}

func TestCSKUpload(t *testing.T) {
	t.Parallel()
	const psi = "sip:participating@example.org"
	kms := must(NewKMS(homeKMS))
	client, server, from := provision(t, kms, alice), provision(t, kms, psi), Party{URI: alice}
	key, message, err := client.NewCSK(Party{URI: psi}, noon)
	wantOK(t, err)
	if tag := must(mikey.Parse(message)).CSBID >> 28; tag != 0b0010 {
		t.Errorf("purpose tag %04b", tag)
	}

	_, err = server.OpenCSK(message, Party{URI: bob}, noon)
	wantError(t, err, "not from", bob)
	_, err = server.OpenCSK(message, from, noon.Add(time.Hour))
	wantError(t, err, "1h0m0s old")
	_, err = server.OpenCSK(newDraft(t, client, psi).bytes(), from, noon)
	wantError(t, err, "not a client-server key (PCK)")

	wantSameKey(t, must(server.OpenCSK(message, from, noon)), key)
	_, err = server.OpenCSK(message, from, noon)
	wantError(t, err, "replay")
}
