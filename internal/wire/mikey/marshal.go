package mikey

import (
	"errors"
	"fmt"
)

// Marshal writes the payloads in the order of TS 33.180 annex E, and appends
// the ECCSI signature that sign makes of all that precedes it.
func (m *Message) Marshal(sign func(signed []byte) []byte) ([]byte, error) {
	var w writer
	w.header(m)
	w.payload(payloadT, timeNTPUTC)
	w.number(8, uint64(m.Timestamp))
	w.payload(payloadRAND)
	w.sized(1, m.RAND)
	for _, id := range m.IDs {
		w.payload(payloadIDR, byte(id.Role), id.Type)
		w.sized(2, id.Data)
	}
	for _, policy := range m.Policies {
		w.policy(policy)
	}
	w.payload(payloadSAKKE, m.SAKKE.ParameterSet, m.SAKKE.IDScheme)
	w.sized(2, m.SAKKE.Data)
	for _, extension := range m.Extensions {
		w.payload(payloadEXT, extension.Kind)
		w.sized(2, extension.Data)
	}
	w.out[w.next] = payloadSIGN
	w.number(2, signTypeECCSI<<12|signatureSize)

	if w.unfit || len(w.out)+signatureSize > MaxSize {
		return nil, fmt.Errorf("the I_MESSAGE has a field that does not fit, or is larger than %d bytes", MaxSize)
	}
	signature := sign(w.out)
	if len(signature) != signatureSize {
		return nil, errors.New("an ECCSI signature must have 129 bytes")
	}
	return append(w.out, signature...), nil
}

type writer struct {
	out   []byte
	next  int  // where the type of the coming payload goes
	unfit bool // some value did not fit its field
}

func (w *writer) header(m *Message) {
	w.out, w.next = []byte{version, dataTypeSAKKE, payloadLast}, 2
	w.flagged(m.Verify, int(m.PRF))
	w.number(4, uint64(m.CSBID))
	w.number(1, uint64(len(m.Sessions)))
	w.out = append(w.out, byte(m.Map))
	for _, s := range m.Sessions {
		switch {
		case m.Map == MapSRTPID && len(s.Policies) == 1:
			w.out = append(w.out, s.Policies[0])
			w.number(4, uint64(s.SSRC))
			w.number(4, uint64(s.ROC))
		case m.Map == MapGenericID:
			w.out = append(w.out, s.ID, s.Protocol)
			w.flagged(s.S, len(s.Policies))
			w.out = append(w.out, s.Policies...)
			w.sized(2, s.Data)
			w.sized(1, s.SPI)
		default:
			w.unfit = true
		}
	}
}

func (w *writer) policy(policy Policy) {
	var list writer
	for _, parameter := range policy.Parameters {
		list.out = append(list.out, parameter.Type)
		list.sized(1, parameter.Value)
	}
	w.unfit = w.unfit || list.unfit
	w.payload(payloadSP, policy.Number, policy.Protocol)
	w.sized(2, list.out)
}

// payload announces a payload in its predecessor and writes its first fields.
func (w *writer) payload(kind byte, fields ...byte) {
	w.out[w.next], w.next = kind, len(w.out)
	w.out = append(append(w.out, payloadLast), fields...)
}

func (w *writer) number(size int, n uint64) {
	w.unfit = w.unfit || n>>(8*size) != 0
	for i := size - 1; i >= 0; i-- {
		w.out = append(w.out, byte(n>>(8*i)))
	}
}

func (w *writer) sized(size int, field []byte) {
	w.number(size, uint64(len(field)))
	w.out = append(w.out, field...)
}

// flagged writes one bit and a number of seven.
func (w *writer) flagged(flag bool, n int) {
	w.unfit = w.unfit || n > 0x7f
	if flag {
		n |= 0x80
	}
	w.out = append(w.out, byte(n))
}
