package eccsi

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"

	"filippo.io/nistec"

	"filippo.io/bigmod"

	"github.com/mcptt/mcptt/keys/internal/vectors"
)

// The example of RFC 6507 appendix A.
const (
	exampleID        = "2011-02\x00tel:+447700900123\x00"
	exampleMessage   = "message\x00"
	exampleSignature = "269d4c8fdeb66a74e4ef8c0d5dcc597ddfe6029c2affc4936008cd2cc1045d81e09b528d0ef8d6df1aa3ecbf80110cfc" +
		"ec9fc68252cebb679f4134846940ccfd04758a142779be89e829e71984cb40ef758cc4ad775fc5b9a3e1c8ed52f6fa36" +
		"d9a79d247692f4eda3a6bdab77d6aa6474a464ae4934663c5265ba7018ba091f79"
)

func unhex(s string) []byte { return must(hex.DecodeString(s)) }

func example() (*Public, *Signer) {
	master := newMaster(reduce(unhex("012345")))
	ssk, pvt := master.issue([]byte(exampleID), reduce(unhex("023456")))
	return must(ParsePublic(master.Public())), must(NewSigner(master.public, []byte(exampleID), ssk, pvt))
}

func TestRFC6507Example(t *testing.T) {
	public, signer := example()
	vectors.Equal(t, "signature", signer.sign([]byte(exampleMessage), reduce(unhex("034567"))), unhex(exampleSignature))
	if !public.Verify([]byte(exampleID), []byte(exampleMessage), unhex(exampleSignature)) {
		t.Error("the signature does not verify")
	}
}

func TestRFC6507Sample(t *testing.T) {
	sample := vectors.Read[map[string]string](t, "rfc6507.json")
	e := func(name string) []byte { return unhex(sample[name]) }
	master := newMaster(reduce(e("KSAK")))
	ssk, pvt := master.issue(e("ID"), reduce(e("v")))
	signature := must(NewSigner(master.public, e("ID"), ssk, pvt)).sign(e("M"), reduce(e("j")))
	hs := master.public.hs(e("ID"), pvt)
	y := master.public.userKey(hs, must(parsePoint(pvt)))
	for name, got := range map[string][]byte{
		"q": unhex(hexQ), "G": nistec.NewP256Point().SetGenerator().Bytes(),
		"KPAK": master.Public(), "PVT": pvt, "HS": hs, "SSK": ssk, "Y": y.Bytes(),
		"J": timesG(reduce(e("j"))).Bytes(), "HE": hash(hs, e("r"), e("M")),
		"r": signature[:32], "s": signature[32:64], "Sig": signature,
	} {
		vectors.Equal(t, name, got, e(name))
	}
	if !master.public.Verify(e("ID"), e("M"), e("Sig")) {
		t.Error("the signature does not verify")
	}
}

func TestVerifyRefuses(t *testing.T) {
	public, _ := example()
	id, message, good := []byte(exampleID), []byte(exampleMessage), unhex(exampleSignature)
	r, s, pvt, zero := good[:32], good[32:64], good[64:], make([]byte, 32)
	signatures := [][]byte{
		nil, good[1:], append(slices.Clone(good), 0),
		slices.Concat(zero, s, pvt), slices.Concat(r, zero, pvt), slices.Concat(r, unhex(hexQ), pvt),
		slices.Concat(r, s, make([]byte, pointSize)), bytes.Repeat([]byte{0xff}, signatureSize),
	}
	for i := range good {
		damaged := slices.Clone(good)
		damaged[i] ^= 1 << (i % 8)
		signatures = append(signatures, damaged)
	}
	for _, signature := range signatures {
		if public.Verify(id, message, signature) {
			t.Errorf("accepted %x", signature)
		}
	}
	if public.Verify(id[1:], message, good) || public.Verify(id, message[1:], good) || NewMaster().public.Verify(id, message, good) {
		t.Error("accepted a signature for another identity, message or KMS")
	}
}

func TestLeadingZerosAreKept(t *testing.T) {
	public, signer := example()
	shortR, shortS := false, false
	for j := 1; !shortR || !shortS; j++ {
		signature := signer.sign(nil, reduce([]byte{byte(j >> 8), byte(j)}))
		if signature[0] != 0 && signature[32] != 0 {
			continue
		}
		shortR, shortS = shortR || signature[0] == 0, shortS || signature[32] == 0
		if !public.Verify([]byte(exampleID), nil, signature) {
			t.Fatalf("%x does not verify", signature)
		}
	}
}

func TestEverySignatureDrawsItsOwnJ(t *testing.T) {
	_, signer := example()
	if bytes.Equal(signer.Sign(nil)[:32], signer.Sign(nil)[:32]) {
		t.Error("r repeats")
	}
}

func TestNewSigner(t *testing.T) {
	master, id := NewMaster(), []byte(exampleID)
	ssk, pvt := master.Issue(id)
	for ssk[0] != 0 {
		ssk, pvt = master.Issue(id)
	}
	if _, err := NewSigner(master.public, id, ssk[1:], pvt); err != nil {
		t.Errorf("an SSK without its leading zero: %v", err)
	}
	_, otherPVT := master.Issue(id)
	for name, c := range map[string]struct{ id, ssk, pvt []byte }{
		"other identity":  {id[1:], ssk, pvt},
		"other PVT":       {id, ssk, otherPVT},
		"PVT at infinity": {id, ssk, []byte{0}},
		"SSK of 0":        {id, nil, pvt},
		"SSK of q":        {id, unhex(hexQ), pvt},
		"long SSK":        {id, pvt, pvt},
	} {
		if _, err := NewSigner(master.public, c.id, c.ssk, c.pvt); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestCombAgreesWithNistec(t *testing.T) {
	base := timesG(randomScalar())
	c := newComb(base)
	for _, n := range []*bigmod.Nat{reduce(nil), reduce([]byte{1}), reduce(nil).SubOne(order()), randomScalar(), randomScalar()} {
		vectors.Equal(t, "multiple", c.times(n).Bytes(), times(n, base).Bytes())
	}
}

// More signers than are remembered take turns, so some share a slot.
func TestRememberedSignersChangeNoVerdict(t *testing.T) {
	master, message := NewMaster(), []byte(exampleMessage)
	public := must(ParsePublic(master.Public()))
	for n := range byte(2 * recentSigners) {
		id := []byte{n}
		ssk, pvt := master.Issue(id)
		signer := must(NewSigner(public, id, ssk, pvt))
		for use := range 3 {
			signature := signer.Sign(message)
			if !public.Verify(id, message, signature) || public.Verify(id, message[1:], signature) || public.Verify([]byte{n - 1}, message, signature) {
				t.Fatalf("a wrong verdict on signature %d of signer %d", use, n)
			}
		}
		if public.signers[signer.hs[0]%recentSigners].Load().y == nil {
			t.Fatalf("signer %d has no table", n)
		}
	}
}

func BenchmarkSign(b *testing.B) {
	_, signer := example()
	for b.Loop() {
		signer.Sign([]byte(exampleMessage))
	}
}
