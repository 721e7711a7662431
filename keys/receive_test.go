package keys

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/kdf"
)

func (d *draft) hide(kms *KMS, f form, from, to string) {
	periodNo := must(kms.schedule.periodAt(noon))
	d.IDs[0] = mikey.IDR{Role: mikey.InitiatorUID, Type: mikey.IDTypeURI, Data: f.identity(kms.schedule.uid(from, periodNo))}
	d.IDs[1] = mikey.IDR{Role: mikey.ResponderUID, Type: mikey.IDTypeURI, Data: f.identity(kms.schedule.uid(to, periodNo))}
}

func (d *draft) policy(pairs ...byte) {
	policy := mikey.Policy{Number: 9}
	for pair := range slices.Chunk(pairs, 2) {
		policy.Parameters = append(policy.Parameters, mikey.Parameter{Type: pair[0], Value: pair[1:]})
	}
	d.Policies = append(d.Policies, policy)
}

// parameters adds key parameters whose times are relative to noon.
func (d *draft) parameters(keyType Purpose, activation, expiry time.Duration) {
	seconds := func(d time.Duration) []byte {
		return binary.BigEndian.AppendUint64(nil, uint64(noon.Add(d).Unix()))[3:]
	}
	plain := slices.Concat([]byte{byte(keyType), 0, 0, 0, 0}, seconds(activation), seconds(expiry), []byte{0, 0})
	iv := random(16)
	head := slices.Concat([]byte{0x40, 11: 1}, iv, d.key.MKI())
	gcm := must(cipher.NewGCMWithNonceSize(must(aes.NewCipher(kdf.DPCK([]byte(*d.key.secret), d.CSBID))), len(iv)))
	sealed := gcm.Seal(nil, iv, plain, head)
	data := slices.Concat(head, []byte{0x78, 0, byte(len(sealed))}, sealed)
	d.Extensions = append(d.Extensions, mikey.Extension{Kind: mikey.ExtKeyParameters, Data: data})
}

func (d *draft) tag(purpose Purpose) {
	d.key.ID = d.key.ID%(1<<purposeShift) | ID(purpose)<<purposeShift
	d.CSBID = uint32(d.key.ID)
}

func TestOpenPCKAccepts(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	sender, receiver := provision(t, kms, alice), provision(t, kms, bob)
	invited := []Party{{carol, otherKMS}, {URI: carol}, {alice, homeKMS}}
	for name, alter := range map[string]func(*draft){
		"our own shape":     func(*draft) {},
		"tag 0100":          func(d *draft) { d.tag(0b0100) },
		"tag 0101":          func(d *draft) { d.tag(0b0101) },
		"hidden identities": func(d *draft) { d.hide(kms, formRaw, alice, bob) },
		"UIDs as text":      func(d *draft) { d.hide(kms, formHex, alice, bob) },
		"no KMS named":      func(d *draft) { d.IDs = d.IDs[:2] },
		"generic map":       func(d *draft) { d.Map = mikey.MapGenericID },
		"policy with a ROC": func(d *draft) { d.policy(0, 6, 1, 16, 2, 4, 4, 12, 5, 0, 6, 0, 18, 4, 19, 0, 20, 16) },
		"unknown extension": func(d *draft) { d.Extensions = []mikey.Extension{{Kind: 6, Data: []byte{1}}} },
		"key parameters":    func(d *draft) { d.parameters(PCK, 0, time.Hour) },
		"oldest":            func(d *draft) { d.Timestamp = mikey.NewTimestamp(noon.Add(-defaultSkew)) },
		"earliest":          func(d *draft) { d.Timestamp = mikey.NewTimestamp(noon.Add(defaultSkew)) },
		"SIGN header unsigned": func(d *draft) {
			sign := d.sign
			d.sign = func(m []byte) []byte { return sign(m[:len(m)-2]) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDraft(t, sender, bob)
			alter(d)
			key, signer, err := receiver.OpenPCK(d.bytes(), invited, noon)
			wantOK(t, err)
			wantSameKey(t, key, d.key)
			if signer != invited[2] {
				t.Errorf("signer = %v", signer)
			}
		})
	}
}

func TestOpenPCKRefuses(t *testing.T) {
	t.Parallel()
	kms, foreign := must(NewKMS(homeKMS)), must(NewKMS(otherKMS))
	sender, receiver := provision(t, kms, alice), provision(t, kms, bob, foreign)
	carols := newDraft(t, provision(t, kms, carol), carol)
	namesake := newDraft(t, provision(t, foreign, alice), alice)
	dated := func(offset time.Duration) func(*draft) {
		return func(d *draft) { d.Timestamp = mikey.NewTimestamp(noon.Add(offset)) }
	}
	for _, c := range []struct {
		want  string
		alter func(*draft)
	}{
		{"not a private call key (GMK)", func(d *draft) { d.tag(GMK) }},
		{"not a private call key (CSK)", func(d *draft) { d.tag(CSK) }},
		{"not a private call key (tag 0110)", func(d *draft) { d.tag(6) }},
		{"PRF 0", func(d *draft) { d.PRF = 0 }},
		{"parameter set 2", func(d *draft) { d.SAKKE.ParameterSet = 2 }},
		{"ID scheme 1", func(d *draft) { d.SAKKE.IDScheme = 1 }},
		{"cipher to 0x00", func(d *draft) { d.policy(0, 0) }},
		{"key length to 0x20", func(d *draft) { d.policy(0, 6, 1, 32) }},
		{"not for SRTP", func(d *draft) { d.Policies = []mikey.Policy{{Protocol: 1}} }},
		{"no keys for key period 1533", dated(-period)},
		{`addressed to "sip:carol@`, func(d *draft) { d.IDs[1].Data = []byte(carol) }},
		{`addressed to "\x1b[2J\r\n"`, func(d *draft) { d.IDs[1].Data = []byte("\x1b[2J\r\n") }},
		{"addressed to nobody", func(d *draft) { d.IDs = d.IDs[:1] }},
		{"addressed to the hidden identity", func(d *draft) { d.hide(kms, formRaw, alice, carol) }},
		{`encrypted under KMS "kms.example.net"`, func(d *draft) { d.IDs[3].Data = []byte(otherKMS) }},
		{`KMS "kms.invalid" is unknown`, func(d *draft) { d.IDs[2].Data = []byte("kms.invalid") }},
		{`signed under KMS "kms.example.net"`, func(d *draft) { d.IDs[2].Data, d.sign = []byte(otherKMS), namesake.sign }},
		{`comes from "sip:carol@`, func(d *draft) { d.IDs[0].Data, d.sign = []byte(carol), carols.sign }},
		{"comes from the hidden identity", func(d *draft) { d.hide(kms, formRaw, carol, bob); d.sign = carols.sign }},
		{"comes from nobody", func(d *draft) { d.IDs = d.IDs[1:] }},
		{"signature is false", func(d *draft) { d.sign = carols.sign }},
		{"signature is false", func(d *draft) { d.sign = namesake.sign }},
		{"signature is false", func(d *draft) { dated(-time.Hour)(d); d.sign = func([]byte) []byte { return d.Signature } }},
		{"5m1s old", dated(-defaultSkew - time.Second)},
		{"5m1s in the future", dated(defaultSkew + time.Second)},
		{"key cannot be decrypted", func(d *draft) { d.SAKKE = carols.SAKKE }},
		{"key parameters are cut short", func(d *draft) { d.Extensions = []mikey.Extension{{Kind: mikey.ExtKeyParameters}} }},
		{"key parameters cannot be decrypted", func(d *draft) { d.parameters(PCK, 0, 0); d.Extensions[0].Data[1]++ }},
		{"another kind of key (CSK)", func(d *draft) { d.parameters(CSK, 0, 0) }},
		{"not active before 2026-01-01 13:00", func(d *draft) { d.parameters(PCK, time.Hour, 2*time.Hour) }},
		{"expired at 2026-01-01 11:00", func(d *draft) { d.parameters(PCK, -2*time.Hour, -time.Hour) }},
	} {
		t.Run(c.want, func(t *testing.T) {
			d := newDraft(t, sender, bob)
			c.alter(d)
			key, signer, err := receiver.OpenPCK(d.bytes(), []Party{{alice, homeKMS}}, noon)
			wantError(t, err, c.want)
			if key != (Key{}) || signer != (Party{}) {
				t.Errorf("a refusal returned %v and %v", key, signer)
			}
		})
	}
	message := newDraft(t, sender, bob).bytes()
	_, _, err := receiver.OpenPCK(message, nil, noon)
	wantError(t, err, "no sender is expected")
	_, _, err = receiver.OpenPCK(message, []Party{{URI: bob}, {URI: carol}}, noon)
	wantError(t, err, alice, "one of the 2 users")
}

// The damaged copies must not use up the message, either.
func TestEveryByteIsProtected(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	receiver, message := provision(t, kms, bob), newDraft(t, provision(t, kms, alice), bob).bytes()
	for i := range message {
		damaged := slices.Clone(message)
		damaged[i] ^= 1 << (i % 8)
		if _, _, err := receiver.OpenPCK(damaged, []Party{{URI: alice}}, noon); err == nil {
			t.Errorf("accepted a change to byte %d", i)
		}
	}
	_, _, err := receiver.OpenPCK(message, []Party{{URI: alice}}, noon)
	wantOK(t, err)
}
