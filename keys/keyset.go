package keys

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/keys/internal/eccsi"
	"github.com/mcptt/mcptt/keys/internal/sakke"
)

// keySet is a user's keys for one key period.
type keySet struct {
	uid      []byte
	validity kmsxml.Validity
	signer   *eccsi.Signer
	receiver *sakke.Receiver
	validate func() error // of receiver; it takes a pairing, so it waits until needed
}

// newKeySet makes every check but the pairing. Errors name the source.
func newKeySet(source string, kms *authority, set kmsxml.KeySet) (*keySet, error) {
	invalid := func(element string, cause error) error {
		return fmt.Errorf("%s: the %s of key period %d is not valid: %w; fetch the init and keyprov responses again from the same KMS",
			source, element, set.KeyPeriodNo, cause)
	}
	s := &keySet{uid: kms.uid(set.UserURI, set.KeyPeriodNo), validity: set.Validity}
	if !bytes.Equal(s.uid, set.UserID) {
		return nil, invalid("UserID", fmt.Errorf("it is not the UID of %q under the certificate of %q", set.UserURI, kms.uri))
	}
	var err error
	if !kms.prove(s.uid, func(identity []byte) bool {
		s.signer, err = eccsi.NewSigner(kms.authentication, identity, set.SSK, set.PVT)
		return err == nil
	}) {
		return nil, invalid("signing key (SSK and PVT)", err)
	}
	if s.receiver, err = sakke.NewReceiver(kms.encryption, kms.form().identity(s.uid), set.RSK); err != nil {
		return nil, invalid("UserDecryptKey", err)
	}
	s.validate = sync.OnceValue(func() error {
		if err := s.receiver.Validate(); err != nil {
			return invalid("UserDecryptKey", err)
		}
		return nil
	})
	return s, nil
}
