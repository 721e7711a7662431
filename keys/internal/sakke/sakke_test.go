package sakke

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/mcptt/mcptt/keys/internal/fp"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

func newTestReceiver(t testing.TB, master *Master, id []byte) *Receiver {
	t.Helper()
	receiver, err := NewReceiver(must(ParsePublic(master.Public())), id, must(master.Issue(id)))
	if err != nil {
		t.Fatal(err)
	}
	return receiver
}

// sealed encapsulates a chosen SSV, hashing what encode makes of g^r.
func sealed(to *Receiver, ssv []byte, encode func([]byte) []byte) (data, gr []byte) {
	r := ephemeral(ssv, to.id)
	gr = powersOfG().raise(toScalar(r)).Bytes()
	return must(to.public.seal(ssv, to.id, r, encode(gr))), gr
}

// twisted returns the point plus (0, 0), which has order 2.
func twisted(encoded []byte) []byte {
	p := must(parsePoint(encoded)).projective()
	p.add(&affine{})
	return must(p.affine()).bytes()
}

func TestPairingOfGeneratorIsG(t *testing.T) {
	p := must(parsePoint(unhex(hexP)))
	w, inGroup := pair(p, p)
	if !inGroup {
		t.Error("P does not have order q")
	}
	vectors.Equal(t, "<P, P>", w.Bytes(), unhex(hexG))
	vectors.Equal(t, "prepared <P, P>", prepare(p).pair(p).Bytes(), unhex(hexG))
}

// The comb of P, the comb of g and the pairing check each other: <[n]P, P> = g^n.
func TestBilinearity(t *testing.T) {
	lines := prepare(must(parsePoint(unhex(hexP))))
	for _, n := range []*scalar{
		{127: 1}, {127: 2}, {0: 0x80}, (*scalar)(bytes.Repeat([]byte{0xff}, fp.Size)),
		toScalar(reduce(nil).SubOne(order())), toScalar(NewMaster().z),
	} {
		multiple := must(multiply(term{n, generator()}).affine())
		vectors.Equal(t, "<[n]P, P>", lines.pair(multiple).Bytes(), powersOfG().raise(n).Bytes())
	}
}

func TestAdditionHasNoSpecialCases(t *testing.T) {
	one, minusOne := term{&scalar{127: 1}, generator()}, term{toScalar(reduce(nil).SubOne(order())), generator()}
	if !multiply(one, one).equal(must(timesP(reduce([]byte{2})).affine())) {
		t.Error("P + P is not 2P")
	}
	if !multiply(one, minusOne).isInfinity() || !timesP(reduce(nil)).isInfinity() {
		t.Error("P - P or 0P is finite")
	}
}

func TestRoundTrip(t *testing.T) {
	master := NewMaster()
	for _, id := range [][]byte{{0, 0, 1}, bytes.Repeat([]byte{0xff}, 64), bytes.Repeat([]byte("long"), 50)} {
		receiver := newTestReceiver(t, master, id)
		ssv, data, err := receiver.public.Encapsulate(id)
		if err != nil || len(data) != 273 {
			t.Fatalf("%d bytes, %v", len(data), err)
		}
		vectors.Equal(t, "SSV", must(receiver.Decapsulate(data)), ssv)
	}
}

func TestLeadingZeros(t *testing.T) {
	receiver := newTestReceiver(t, &Master{reduce(unhex(exampleZ))}, []byte(exampleID))
	trim := func(b []byte) []byte { return bytes.TrimLeft(b, "\x00") }
	find := func(wanted func(ssv, gr []byte) bool) []byte {
		for n := uint64(0); ; n++ {
			ssv := binary.BigEndian.AppendUint64(make([]byte, 8), n)
			if wanted(ssv, powersOfG().raise(toScalar(ephemeral(ssv, receiver.id))).Bytes()) {
				return ssv
			}
		}
	}

	ssv := find(func(_, gr []byte) bool { return gr[0] == 0 })
	for _, encode := range []func([]byte) []byte{slices.Clone[[]byte], trim} {
		data, _ := sealed(receiver, ssv, encode)
		vectors.Equal(t, "SSV under a short g^r", must(receiver.Decapsulate(data)), ssv)
	}

	// Offered that SSV first, the sender passes over it.
	offers := [][]byte{ssv, unhex(exampleSSV)}
	sent, _, err := receiver.public.encapsulate(receiver.id, func() (next []byte) {
		next, offers = offers[0], offers[1:]
		return next
	})
	if err != nil {
		t.Fatal(err)
	}
	vectors.Equal(t, "SSV sent", sent, unhex(exampleSSV))

	ssv = find(func(ssv, gr []byte) bool { return mask(gr)[0] == ssv[0] })
	data, _ := sealed(receiver, ssv, slices.Clone)
	vectors.Equal(t, "SSV under a short hint", must(receiver.Decapsulate(slices.Delete(data, pointSize, pointSize+1))), ssv)
}

func TestDecapsulateRefuses(t *testing.T) {
	receiver := newTestReceiver(t, &Master{reduce(unhex(exampleZ))}, []byte(exampleID))
	good := unhex(exampleData)
	point, hint := good[:pointSize], good[pointSize:]
	flip := func(i int) []byte {
		damaged := slices.Clone(good)
		damaged[i] ^= 1
		return damaged
	}
	_, foreign, _ := receiver.public.Encapsulate([]byte("someone else"))
	prepared := must(NewReceiver(receiver.public, receiver.id, receiver.rsk.bytes()))
	prepared.Prepare()
	vectors.Equal(t, "SSV", must(prepared.Decapsulate(good)), unhex(exampleSSV))
	for name, data := range map[string][]byte{
		"empty":            nil,
		"no hint":          point,
		"too long":         append(slices.Clone(good), 0),
		"point format":     flip(0),
		"off the curve":    flip(100),
		"hint":             flip(272),
		"x above p":        slices.Concat([]byte{4, 0xff}, good[2:]),
		"order 2":          slices.Concat(new(affine).bytes(), hint),
		"off the subgroup": slices.Concat(twisted(point), hint),
		"negated":          slices.Concat(must(parsePoint(point)).negated().bytes(), hint),
		"for someone else": foreign,
	} {
		for _, r := range []*Receiver{prepared, must(NewReceiver(receiver.public, receiver.id, receiver.rsk.bytes()))} {
			if ssv, err := r.Decapsulate(data); err == nil || ssv != nil {
				t.Errorf("%s: got %x, %v", name, ssv, err)
			}
		}
	}
}

func TestValidateRefuses(t *testing.T) {
	master, id := NewMaster(), []byte(exampleID)
	public := must(ParsePublic(master.Public()))
	for name, rsk := range map[string][]byte{
		"other identity":   must(master.Issue(id[1:])),
		"other KMS":        must(NewMaster().Issue(id)),
		"off the subgroup": twisted(must(master.Issue(id))),
		"order 2":          new(affine).bytes(),
	} {
		if must(NewReceiver(public, id, rsk)).Validate() == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestPublicKeyOffTheSubgroup(t *testing.T) {
	for _, z := range [][]byte{twisted(NewMaster().Public()), new(affine).bytes()} {
		if _, _, err := must(ParsePublic(z)).Encapsulate([]byte(exampleID)); err == nil {
			t.Errorf("encapsulated under %x", z)
		}
	}
}

func TestIdentityWithoutKey(t *testing.T) {
	if _, err := (&Master{reduce(nil).SubOne(order())}).Issue([]byte{1}); err == nil {
		t.Error("issued a key although b + z = 0")
	}
}

// BenchmarkFirstDecapsulate starts from the encoded keys.
func BenchmarkFirstDecapsulate(b *testing.B) {
	master, id, data := &Master{reduce(unhex(exampleZ))}, []byte(exampleID), unhex(exampleData)
	z, rsk := master.Public(), must(master.Issue(id))
	for b.Loop() {
		must(must(NewReceiver(must(ParsePublic(z)), id, rsk)).Decapsulate(data))
	}
}

func BenchmarkIssue(b *testing.B) {
	master := NewMaster()
	for b.Loop() {
		must(master.Issue([]byte(exampleID)))
	}
}

func BenchmarkValidate(b *testing.B) {
	receiver := newTestReceiver(b, NewMaster(), []byte(exampleID))
	for b.Loop() {
		if err := receiver.Validate(); err != nil {
			b.Fatal(err)
		}
	}
}
