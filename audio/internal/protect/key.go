package protect

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/pion/srtp/v3"
)

const (
	keySize      = 16
	saltSize     = 12
	replayWindow = 1024 // packets
)

// Key is an SRTP master key with its salt.
type Key struct{ Key, Salt []byte }

func (k Key) fingerprint() fingerprint { return sha256.Sum256(slices.Concat(k.Key, k.Salt)) }

// use is a direction and a packet layout, each of which needs its own srtp.Context.
type use int

const (
	undecided use = iota
	sealing
	opening
	sealingWithROC // the rollover counter ends each packet (RFC 4771 RCCm3)
	openingWithROC
	uses
)

// keyed is one master key, with what has been sent and received under it.
type keyed struct {
	key         Key
	mki         []byte
	fingerprint fingerprint
	contexts    [uses]*srtp.Context // made when first needed
	ours        map[uint32]bool     // the SSRCs that we have sent with
	listener    uint64              // tells this use of the key from others, to the Ledger
}

func newKeyed(k Key, mki []byte) (*keyed, error) {
	if len(k.Key) != keySize || len(k.Salt) != saltSize {
		return nil, fmt.Errorf("SRTP needs a key of %d octets and a salt of %d, not %d and %d", keySize, saltSize, len(k.Key), len(k.Salt))
	}
	return &keyed{
		key:         Key{bytes.Clone(k.Key), bytes.Clone(k.Salt)},
		mki:         bytes.Clone(mki),
		fingerprint: k.fingerprint(),
		listener:    rand.Uint64(),
		ours:        make(map[uint32]bool),
	}, nil
}

func (k *keyed) context(u use) (_ *srtp.Context, err error) {
	if k.contexts[u] == nil {
		options := []srtp.ContextOption{
			srtp.MasterKeyIndicator(k.mki), srtp.SRTPReplayProtection(replayWindow), srtp.SRTCPReplayProtection(replayWindow),
		}
		if u == sealingWithROC || u == openingWithROC {
			options = append(options, srtp.RolloverCounterCarryingTransform(srtp.RCCMode3, 1))
		}
		k.contexts[u], err = srtp.CreateContext(k.key.Key, k.key.Salt, srtp.ProtectionProfileAeadAes128Gcm, options...)
	}
	return k.contexts[u], err
}

// opener returns the context for a packet whose SSRC is at the given offset,
// or nil if the packet is one of our own.
func (k *keyed) opener(u use, packet []byte, ssrcAt int) *srtp.Context {
	if k.ours[binary.BigEndian.Uint32(packet[ssrcAt:])] {
		return nil
	}
	context, _ := k.context(u) // only a key of the wrong size fails, and then nothing opens
	return context
}
