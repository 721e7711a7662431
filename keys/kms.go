package keys

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys/internal/eccsi"
	"github.com/mcptt/mcptt/keys/internal/sakke"
)

const keyPeriod = 30 * 24 * 60 * 60 // seconds

// KMS issues keys as a key management server does, for labs and tests. Its
// secrets live only in memory.
type KMS struct {
	schedule       schedule
	form           form
	encryption     *sakke.Master
	authentication *eccsi.Master
	certificate    kmsxml.Certificate
}

// NewKMS returns a KMS with fresh secrets and a key period of 30 days. The URI is
// its name, not an address.
func NewKMS(uri string) (*KMS, error) { return NewKMSWithPeriod(uri, keyPeriod*time.Second) }

// NewKMSWithPeriod is [NewKMS] with another key period, in whole seconds.
func NewKMSWithPeriod(uri string, period time.Duration) (*KMS, error) {
	if period < time.Second {
		return nil, fmt.Errorf("bad key period %v: it must be a second or more", period)
	}
	if err := checkName(uri); err != nil {
		return nil, fmt.Errorf("bad KMS URI %.200q: %w", uri, err)
	}
	seconds := uint64(period / time.Second)
	k := &KMS{schedule: schedule{uri: uri, period: seconds}, encryption: sakke.NewMaster(), authentication: eccsi.NewMaster()}
	k.certificate = kmsxml.Certificate{
		KMSURI:     uri,
		KeyPeriod:  seconds,
		PubEncKey:  k.encryption.Public(),
		PubAuthKey: k.authentication.Public(),
	}
	return k, nil
}

// checkName refuses what XML would not carry unchanged into a UID.
func checkName(uri string) error {
	if uri == "" || strings.TrimSpace(text.Printable(uri)) != uri {
		return errors.New("it must not be empty, hold control characters, or start or end with a space")
	}
	return nil
}

// InitResponse returns the answer to an init request: the KMS's certificate.
func (k *KMS) InitResponse(user string, now time.Time) []byte {
	response := k.response(kmsxml.Init, "init", user, now)
	root := k.certificate
	root.Root = true
	response.Certificates = []kmsxml.Certificate{root}
	return response.Marshal()
}

// KeyProvResponse returns the answer to a keyprov request: the user's secret
// keys, in clear, for this key period and the next.
func (k *KMS) KeyProvResponse(user string, now time.Time) ([]byte, error) {
	if err := checkName(user); err != nil {
		return nil, fmt.Errorf("bad MCPTT ID %.200q: %w", user, err)
	}
	current, err := k.schedule.periodAt(now)
	if err != nil {
		return nil, err
	}
	response := k.response(kmsxml.KeyProv, "keyprov", user, now)
	for _, periodNo := range []uint64{current, current + 1} {
		set := kmsxml.KeySet{KMSURI: k.schedule.uri, UserURI: user, UserID: k.schedule.uid(user, periodNo), KeyPeriodNo: periodNo}
		identity := k.form.identity(set.UserID)
		set.SSK, set.PVT = k.authentication.Issue(identity)
		if set.RSK, err = k.encryption.Issue(identity); err != nil {
			return nil, fmt.Errorf("cannot issue keys for %q: %w", user, err)
		}
		response.KeySets = append(response.KeySets, set)
	}
	return response.Marshal(), nil
}

// CertCacheResponse returns the answer to a certcache request: the certificates
// of the other KMSs, whose users this user may then call.
func (k *KMS) CertCacheResponse(user string, now time.Time, others ...*KMS) []byte {
	response := k.response(kmsxml.CertCache, "certcache", user, now)
	for _, other := range others {
		response.Certificates = append(response.Certificates, other.certificate)
	}
	return response.Marshal()
}

func (k *KMS) response(kind kmsxml.Kind, request, user string, now time.Time) *kmsxml.Response {
	return &kmsxml.Response{Kind: kind, UserURI: user, KMSURI: k.schedule.uri, Time: now, RequestURL: kmsxml.BasePath + request}
}
