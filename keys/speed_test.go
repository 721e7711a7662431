package keys

import (
	"testing"

	"github.com/mcptt/mcptt/keys/internal/eccsi"
	"github.com/mcptt/mcptt/keys/internal/sakke"
)

// operation is one step of key agreement, with its keys read and its tables built.
type operation struct {
	run    func()
	inputs [][]byte // the same, for a peer
}

const (
	uidSize     = 32
	messageSize = 450 // about what is signed of an I_MESSAGE
)

func decapsulation() operation {
	master, id := sakke.NewMaster(), random(uidSize)
	public, rsk := must(sakke.ParsePublic(master.Public())), must(master.Issue(id))
	receiver, data := must(sakke.NewReceiver(public, id, rsk)), must(public.Seal(random(secretSize), id))
	receiver.Prepare()
	return operation{func() { must(receiver.Decapsulate(data)) }, [][]byte{id, master.Public(), rsk, data}}
}

// encapsulation has a new addressee each time, under a known KMS.
func encapsulation() operation {
	z := sakke.NewMaster().Public()
	public := must(sakke.ParsePublic(z))
	public.Prepare()
	return operation{func() {
		if _, _, err := public.Encapsulate(random(uidSize)); err != nil {
			panic(err)
		}
	}, [][]byte{random(uidSize), z, random(secretSize)}}
}

// verification keeps nothing about the signer from one time to the next.
func verification() operation {
	master, id, message := eccsi.NewMaster(), random(uidSize), random(messageSize)
	public := must(eccsi.ParsePublic(master.Public()))
	ssk, pvt := master.Issue(id)
	signature := must(eccsi.NewSigner(public, id, ssk, pvt)).Sign(message)
	return operation{func() {
		if !public.Verify(id, message, signature) {
			panic("the signature does not verify")
		}
	}, [][]byte{id, master.Public(), message, signature}}
}

func (o operation) measure(b *testing.B) {
	for b.Loop() {
		o.run()
	}
}

func BenchmarkDecapsulate(b *testing.B)    { decapsulation().measure(b) }
func BenchmarkEncapsulateNew(b *testing.B) { encapsulation().measure(b) }
func BenchmarkVerify(b *testing.B)         { verification().measure(b) }

// BenchmarkKeyAgreement is all the cryptography of setting up a private call:
// one ring encapsulates and signs, and another verifies and decapsulates.
func BenchmarkKeyAgreement(b *testing.B) {
	kms := must(NewKMS(homeKMS))
	caller, callee := provision(b, kms, alice), provision(b, kms, bob)
	agree := func() {
		_, message, err := caller.NewPCK(Party{URI: bob}, noon)
		wantOK(b, err)
		_, _, err = callee.OpenPCK(message, []Party{{URI: alice}}, noon)
		wantOK(b, err)
	}
	for range 3 { // builds the tables
		agree()
	}
	operation{run: agree}.measure(b)
}
