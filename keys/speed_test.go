package keys

import (
	"runtime"
	"sync"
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
	manySigners = 250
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

// verification lets signers take turns. Both we and wolfSSL keep tables for the
// last few, so one is always known, and each of many is always new.
func verification(signers int) operation {
	master, id, message := eccsi.NewMaster(), random(uidSize), random(messageSize)
	public := must(eccsi.ParsePublic(master.Public()))
	signatures := make([][]byte, signers)
	for i := range signatures {
		ssk, pvt := master.Issue(id)
		signatures[i] = must(eccsi.NewSigner(public, id, ssk, pvt)).Sign(message)
	}
	turn := 0
	return operation{func() {
		if turn++; !public.Verify(id, message, signatures[turn%signers]) {
			panic("the signature does not verify")
		}
	}, [][]byte{id, message, {byte(signers)}}}
}

func (o operation) measure(b *testing.B) {
	for b.Loop() {
		o.run()
	}
}

func BenchmarkDecapsulate(b *testing.B)    { decapsulation().measure(b) }
func BenchmarkEncapsulateNew(b *testing.B) { encapsulation().measure(b) }
func BenchmarkVerify(b *testing.B)         { verification(manySigners).measure(b) }
func BenchmarkVerifyKnown(b *testing.B)    { verification(1).measure(b) }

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
	caller.Prepare(noon)
	callee.Prepare(noon)
	operation{run: agree}.measure(b)
}

// BenchmarkPrepare also reports the memory that a prepared ring keeps.
func BenchmarkPrepare(b *testing.B) {
	kms := must(NewKMS(homeKMS))
	documents := [][]byte{kms.InitResponse(alice, noon), must(kms.KeyProvResponse(alice, noon))}
	var rings []*Ring
	before := liveBytes()
	for b.Loop() {
		ring := NewRing(alice, 0)
		wantOK(b, ring.Load(documents...))
		ring.Prepare(noon)
		rings = append(rings, ring)
	}
	b.ReportMetric((liveBytes()-before)/float64(b.N), "kept-B/op")
	runtime.KeepAlive(rings)
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func TestPrepareMayRunBesideUse(t *testing.T) {
	kms := must(NewKMS(homeKMS))
	caller, callee := provision(t, kms, alice), provision(t, kms, bob)
	var preparing sync.WaitGroup
	for _, ring := range []*Ring{caller, callee, NewRing(carol, 0)} {
		preparing.Go(func() { ring.Prepare(noon) })
	}
	exchange(t, caller, callee, noon, noon)
	preparing.Wait()
	exchange(t, caller, callee, noon, noon)
}
