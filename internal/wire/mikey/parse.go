package mikey

import (
	"errors"
	"fmt"
	"slices"
)

var errShort = errors.New("it is cut short")

// Parse reads an I_MESSAGE, with its payloads in any order. The result shares
// no memory with data.
func Parse(data []byte) (*Message, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("bad I_MESSAGE: it is larger than the limit of %d bytes", MaxSize)
	}
	data = slices.Clone(data)
	p := parser{reader: reader{rest: data}, m: new(Message)}
	if err := p.message(); err != nil {
		if p.short { // any other complaint is about the zeros past the end
			err = errShort
		}
		return nil, fmt.Errorf("bad I_MESSAGE: %w", err)
	}
	p.m.Signed = slices.Clip(data[:len(data)-signatureSize])
	return p.m, nil
}

type parser struct {
	reader
	m *Message
}

func (p *parser) message() error {
	next, err := p.header()
	if err != nil {
		return err
	}
	var count [256]int
	for next != payloadSIGN {
		kind := next
		if kind == payloadLast {
			return errors.New("it is not signed")
		}
		count[kind]++
		next = p.byte()
		if err := p.payload(kind); err != nil {
			return err
		}
	}
	if err := p.signature(); err != nil {
		return err
	}
	if count[payloadT] != 1 || count[payloadRAND] != 1 || count[payloadSAKKE] != 1 {
		return fmt.Errorf("it has %d T, %d RAND and %d SAKKE payloads, and needs one of each",
			count[payloadT], count[payloadRAND], count[payloadSAKKE])
	}
	return nil
}

func (p *parser) header() (next byte, err error) {
	if v := p.byte(); v != version {
		return 0, fmt.Errorf("it starts with %#02x, not with MIKEY version 1", v)
	}
	if dataType := p.byte(); dataType != dataTypeSAKKE {
		return 0, fmt.Errorf("its data type is %d, not MIKEY-SAKKE (26)", dataType)
	}
	next = p.byte()
	p.m.Verify, p.m.PRF = splitFlag(p.byte())
	p.m.CSBID = uint32(p.number(4))
	sessions := p.byte()
	p.m.Map = MapType(p.byte())
	if p.m.Map > MapGenericID {
		return 0, fmt.Errorf("its crypto session map has the unknown type %d", p.m.Map)
	}
	if p.m.Map != MapEmpty {
		for range sessions {
			p.m.Sessions = append(p.m.Sessions, p.session())
		}
	}
	return next, nil
}

func splitFlag(b byte) (flag bool, rest byte) { return b&0x80 != 0, b & 0x7f }

func (p *parser) session() CryptoSession {
	if p.m.Map == MapSRTPID {
		return CryptoSession{Policies: p.bytes(1), SSRC: uint32(p.number(4)), ROC: uint32(p.number(4))}
	}
	id, protocol := p.byte(), p.byte()
	s, policies := splitFlag(p.byte())
	return CryptoSession{ID: id, Protocol: protocol, S: s, Policies: p.bytes(int(policies)), Data: p.sized(2), SPI: p.sized(1)}
}

func (p *parser) payload(kind byte) error {
	m := p.m
	switch kind {
	case payloadT:
		if t := p.byte(); t != timeNTPUTC && t != timeNTP {
			return fmt.Errorf("its timestamp is of kind %d, not an NTP time", t)
		}
		m.Timestamp = Timestamp(p.number(8))
	case payloadRAND:
		if m.RAND = p.sized(1); len(m.RAND) == 0 {
			return errors.New("its RAND is empty")
		}
	case payloadIDR:
		id := IDR{Role: Role(p.byte()), Type: p.byte(), Data: p.sized(2)}
		if m.ID(id.Role) != nil {
			return fmt.Errorf("it names the %s twice", id.Role)
		}
		m.IDs = append(m.IDs, id)
	case payloadSP:
		return p.policy()
	case payloadSAKKE:
		m.SAKKE = SAKKE{ParameterSet: p.byte(), IDScheme: p.byte(), Data: p.sized(2)}
	case payloadEXT:
		m.Extensions = append(m.Extensions, Extension{Kind: p.byte(), Data: p.sized(2)})
	default:
		// MIKEY payloads have no common length field, so none can be skipped.
		return fmt.Errorf("it has a payload of the unknown type %d", kind)
	}
	return nil
}

func (p *parser) policy() error {
	policy := Policy{Number: p.byte(), Protocol: p.byte()}
	list := reader{rest: p.sized(2)}
	for len(list.rest) > 0 {
		policy.Parameters = append(policy.Parameters, Parameter{Type: list.byte(), Value: list.sized(1)})
	}
	if list.short {
		return errors.New("a parameter runs past the end of its security policy")
	}
	p.m.Policies = append(p.m.Policies, policy)
	return nil
}

func (p *parser) signature() error {
	head := p.number(2)
	if kind, size := head>>12, head&0xfff; kind != signTypeECCSI || size != signatureSize {
		return fmt.Errorf("its signature has type %d and %d bytes, but ECCSI has type 2 and 129", kind, size)
	}
	if p.m.Signature = p.bytes(signatureSize); p.short {
		return errShort
	}
	if len(p.rest) > 0 {
		return fmt.Errorf("%d bytes follow its signature", len(p.rest))
	}
	return nil
}
