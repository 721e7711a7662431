package keys

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

type streamwide struct {
	KMS struct {
		URI    string      `json:"kms_uri"`
		Period uint64      `json:"key_period"`
		Offset uint64      `json:"key_offset"`
		Z      vectors.Hex `json:"pub_enc_key"`
		KPAK   vectors.Hex `json:"pub_auth_key"`
	}
	Users []struct {
		URI                string
		PeriodNo           uint64 `json:"key_period_no"`
		UID, RSK, SSK, PVT vectors.Hex
	}
	Messages  []streamwideMessage `json:"i_messages"`
	Derived   []derivation        `json:"key_derivation_computed"`
	Published []derivation        `json:"key_derivation"`
	Talkers   []struct {
		URI   string
		GMK   vectors.Hex
		GMKID vectors.Hex `json:"gmk_id"`
		GUKID vectors.Hex `json:"guk_id"`
	} `json:"guk_id"`
}

type derivation struct {
	Type       string
	CSID       byte        `json:"cs_id"`
	CSBID      vectors.Hex `json:"csb_id"`
	MasterKey  vectors.Hex `json:"master_key"`
	MasterSalt vectors.Hex `json:"master_salt"`
	RAND, MKI  vectors.Hex
}

type streamwideMessage struct {
	Type, Initiator, Responder string
	Key, RAND                  vectors.Hex
	KeyID                      vectors.Hex `json:"key_id"`
	Seconds                    int64       `json:"ntp_seconds"`
	Parameters                 vectors.Hex `json:"key_parameters_plain"`
	Data                       []byte      `json:"message_base64"`
}

// responses returns the init response, and each user's keyprov response.
func (s streamwide) responses() (initial []byte, keyProv map[string][]byte) {
	root := kmsxml.Response{Kind: kmsxml.Init, Certificates: []kmsxml.Certificate{
		{Root: true, KMSURI: s.KMS.URI, KeyPeriod: s.KMS.Period, KeyOffset: s.KMS.Offset, PubEncKey: s.KMS.Z, PubAuthKey: s.KMS.KPAK},
	}}
	keyProv = map[string][]byte{}
	for _, u := range s.Users {
		keySets := kmsxml.Response{Kind: kmsxml.KeyProv, KeySets: []kmsxml.KeySet{
			{KMSURI: s.KMS.URI, UserURI: u.URI, UserID: u.UID, KeyPeriodNo: u.PeriodNo, RSK: u.RSK, SSK: u.SSK, PVT: u.PVT},
		}}
		keyProv[u.URI] = keySets.Marshal()
	}
	return root.Marshal(), keyProv
}

// ring loads, and so validates, a user's key set.
func (s streamwide) ring(t *testing.T, user string) *Ring {
	initial, keyProv := s.responses()
	ring := NewRing(user, 0)
	wantOK(t, ring.Load(initial, keyProv[user]))
	return ring
}

func (v streamwideMessage) time() time.Time { return time.Unix(v.Seconds-2208988800, 0) }

// open returns the MKI of the responder's packets, and their keys by CS-ID.
func (v streamwideMessage) open(t *testing.T, ring *Ring) (mki []byte, derive func(byte) ([]byte, []byte)) {
	from := Party{URI: v.Initiator}
	switch v.Type {
	case "PCK":
		key, _, err := ring.OpenPCK(v.Data, []Party{from}, v.time())
		wantOK(t, err)
		return key.MKI(), key.SRTP
	case "CSK":
		key := must(ring.OpenCSK(v.Data, from, v.time()))
		return key.MKI(), func(byte) ([]byte, []byte) { return key.SRTCP() }
	}
	keys := GroupKeys{must(ring.OpenGMK(v.Data, from, fire))}
	key, _ := keys.Active(v.time())
	mki = key.MKI(v.Responder)
	return mki, func(byte) ([]byte, []byte) { return keys.SRTP(mki) }
}

func TestStreamwideMessages(t *testing.T) {
	s := vectors.Read[streamwide](t, "streamwide.json")
	derived := 0
	for _, v := range s.Messages {
		mki, derive := v.open(t, s.ring(t, v.Responder))
		for _, d := range s.Derived {
			if d.Type == v.Type {
				derived++
				masterKey, masterSalt := derive(d.CSID)
				vectors.Equal(t, v.Type+" master key", masterKey, d.MasterKey)
				vectors.Equal(t, v.Type+" master salt", masterSalt, d.MasterSalt)
				vectors.Equal(t, v.Type+" MKI", mki, d.MKI)
			}
		}
	}
	if derived == 0 || derived != len(s.Derived) {
		t.Errorf("reproduced %d of %d derivations", derived, len(s.Derived))
	}
}

func TestStreamwideMessagesAreRewritten(t *testing.T) {
	for _, v := range vectors.Read[streamwide](t, "streamwide.json").Messages {
		m := must(mikey.Parse(v.Data))
		vectors.Equal(t, "message", must(m.Marshal(func([]byte) []byte { return m.Signature })), v.Data)
		data := m.Extensions[0].Data
		plain := must(decryptParameters(data, v.Key, m.CSBID))
		vectors.Equal(t, "key parameters", plain, v.Parameters)
		protected := must(mikey.ParseProtected(data))
		vectors.Equal(t, "extension", must(encryptParameters(must(mikey.ParseKeyParameters(plain)), protected, v.Key, m.CSBID)), data)

		ours := mikey.NewProtected(v.time(), [mikey.IVSize]byte(protected.IV), m.CSBID).Associated
		copy(ours[1:10], protected.Associated[1:10]) // the samples have dummies for time and payload ID
		vectors.Equal(t, "associated data", ours, protected.Associated)
	}
}

// SAKKE draws nothing but the key, so the same GMK must give the same payload.
func TestSendGMKMatchesStreamwide(t *testing.T) {
	s := vectors.Read[streamwide](t, "streamwide.json")
	v := s.Messages[slices.IndexFunc(s.Messages, func(v streamwideMessage) bool { return v.Type == "GMK" })]
	key := GroupKey{Group: fire, key: newKey(ID(v.KeyID.Uint32()), v.Key, v.RAND)}
	ours := must(mikey.Parse(must(s.ring(t, v.Initiator).SendGMK(key, Party{URI: v.Responder}, v.time()))))
	theirs := must(mikey.Parse(v.Data))
	vectors.Equal(t, "SAKKE data", ours.SAKKE.Data, theirs.SAKKE.Data)
	vectors.Equal(t, "RAND", ours.RAND, theirs.RAND)
	vectors.Equal(t, "MKI", key.MKI(v.Responder), theirs.Sessions[0].SPI)
	if ours.CSBID != theirs.CSBID {
		t.Errorf("CSB ID = %08x, want %08x", ours.CSBID, theirs.CSBID)
	}
}

// The vectors of GUK-IDs and those of master keys share three talkers.
func TestPublishedTalkerKeys(t *testing.T) {
	s, talkers := vectors.Read[streamwide](t, "streamwide.json"), 0
	for _, talker := range s.Talkers {
		for _, d := range s.Published {
			if slices.Equal(d.CSBID, talker.GUKID) {
				talkers++
				key := GroupKey{key: newKey(ID(talker.GMKID.Uint32()), talker.GMK, d.RAND)}
				masterKey, masterSalt := GroupKeys{key}.SRTP(key.MKI(talker.URI))
				vectors.Equal(t, talker.URI+" master key", masterKey, d.MasterKey)
				vectors.Equal(t, talker.URI+" master salt", masterSalt, d.MasterSalt)
			}
		}
	}
	if talkers != 3 {
		t.Errorf("checked %d talkers, want 3", talkers)
	}
}

func TestInspectStreamwideMessages(t *testing.T) {
	s := vectors.Read[streamwide](t, "streamwide.json")
	initial, keyProv := s.responses()
	files := saved(t, append(slices.Collect(maps.Values(keyProv)), initial)...)
	for _, v := range s.Messages {
		i := must(Inspect(v.Data, files...))
		if i.Signature != SignatureValid || i.Signer != (Party{v.Initiator, s.KMS.URI}) || i.Recipient != v.Responder || i.Key.ID.Purpose().String() != v.Type {
			t.Errorf("%s: %+v", v.Type, i)
		}
		vectors.Equal(t, "key", i.Secret(), v.Key)
		vectors.Equal(t, "key ID", i.Key.MKI(), v.KeyID)
	}
}

func TestKMSResponseSamples(t *testing.T) {
	ring := NewRing("alice@org.com", 0)
	wantOK(t, ring.LoadFiles(vectors.Path(t, "kms-keyprov-response.xml"), vectors.Path(t, "kms-init-response.xml")))
	s := ring.store.Load()
	kms := s.certificates["localhost:8080"]
	if kms.form() != formHex {
		t.Errorf("the identity form is %d, want hex", kms.form())
	}

	// Their period 625 was counted from 1970; counted from 1900 it is in 1951.
	set := must(s.keySet(time.Unix(625*2592000-2208988800, 0)))
	secret, data, err := kms.encryption.Encapsulate(kms.form().identity(set.uid))
	wantOK(t, err)
	vectors.Equal(t, "SSV", must(set.receiver.Decapsulate(data)), secret)
}
