// Package mikey reads and writes the MIKEY-SAKKE I_MESSAGE of RFC 3830,
// RFC 6043, RFC 6509 and TS 33.180 annex E. Start at [Parse] and
// [Message.Marshal].
//
// It knows the layout only. Package keys checks signatures and opens keys.
package mikey

import "fmt"

// MaxSize is the length of the longest message that is read or written.
const MaxSize = 16 << 10

// The values that TS 33.180 annex E prescribes.
const (
	PRFHMACSHA256    = 1 // Message.PRF
	IDTypeURI        = 1 // IDR.Type, also for a UID
	ParameterSet1    = 1 // SAKKE.ParameterSet
	IDSchemeUID      = 2 // SAKKE.IDScheme
	ProtocolSRTP     = 0 // Policy.Protocol
	ExtKeyParameters = 7 // Extension.Kind; see ParseKeyParameters
)

// The payload types of RFC 3830 6.1, RFC 6043 6 and RFC 6509 4.
const (
	payloadLast  = 0
	payloadSIGN  = 4
	payloadT     = 5
	payloadSP    = 10
	payloadRAND  = 11
	payloadIDR   = 14
	payloadEXT   = 21
	payloadSAKKE = 26
)

const (
	version       = 1
	dataTypeSAKKE = 26
	signTypeECCSI = 2
	signatureSize = 129
)

// Message is an I_MESSAGE.
type Message struct {
	Verify     bool   // the V flag: the initiator wants a reply
	PRF        byte   // the function that derives keys
	CSBID      uint32 // the key ID; for a GMK, the responder's GUK-ID
	Map        MapType
	Sessions   []CryptoSession
	Timestamp  Timestamp
	RAND       []byte
	IDs        []IDR
	Policies   []Policy
	SAKKE      SAKKE
	Extensions []Extension

	// Parse sets these two, and Marshal ignores them.
	Signed    []byte // all that precedes Signature, SIGN's type and length included
	Signature []byte // ECCSI: r, s and PVT
}

// ID returns the data of the IDR payload with that role, or nil.
func (m *Message) ID(role Role) []byte {
	for _, id := range m.IDs {
		if id.Role == role {
			return id.Data
		}
	}
	return nil
}

// MapType says how the header lists crypto sessions.
type MapType byte

// The map types of RFC 3830 6.1, RFC 4563 and RFC 6043 6.1.
const (
	MapSRTPID    MapType = 0
	MapEmpty     MapType = 1
	MapGenericID MapType = 2
)

// CryptoSession is an entry of the header's map.
type CryptoSession struct {
	Policies []byte // policy numbers; exactly one with MapSRTPID

	// With MapSRTPID only.
	SSRC, ROC uint32

	// With MapGenericID only.
	ID, Protocol byte
	S            bool // Data includes ROC and sequence number
	Data         []byte
	SPI          []byte // the MKI
}

// IDR is an identity with its role (RFC 6043 6.6).
type IDR struct {
	Role Role
	Type byte
	Data []byte
}

// Role says whose identity an IDR payload holds.
type Role byte

// The roles of TS 33.180 annex E. A UID replaces a URI to hide it (E.7).
const (
	Initiator    Role = 1
	Responder    Role = 2
	InitiatorKMS Role = 6
	ResponderKMS Role = 7
	InitiatorUID Role = 8
	ResponderUID Role = 9
)

func (r Role) String() string {
	switch r {
	case Initiator:
		return "initiator"
	case Responder:
		return "responder"
	case InitiatorKMS:
		return "initiator's KMS"
	case ResponderKMS:
		return "responder's KMS"
	case InitiatorUID:
		return "initiator's UID"
	case ResponderUID:
		return "responder's UID"
	}
	return fmt.Sprintf("role %d", byte(r))
}

// Policy is a security policy payload, SP (RFC 3830 6.10).
type Policy struct {
	Number, Protocol byte
	Parameters       []Parameter
}

// Parameter is one setting of a Policy.
type Parameter struct {
	Type  byte
	Value []byte
}

// SAKKE is the payload that carries the key (RFC 6509 4.2).
type SAKKE struct {
	ParameterSet, IDScheme byte
	Data                   []byte
}

// Extension is a general extension payload, EXT (RFC 3830 6.15).
type Extension struct {
	Kind byte
	Data []byte
}
