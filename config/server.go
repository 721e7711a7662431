package config

import (
	"strconv"
)

// Server makes the client depart from the specifications, for servers that need
// it. An option that is nil is as the preset has it. [Server.Deviations] gives the result.
type Server struct {
	Preset            Preset
	BareBooleans      *bool
	SinglePayloadType *bool
	FloorSSRC         *bool
	NoImplicitRequest *bool
	NoQueueing        *bool
	XCAPVariants      *bool
}

// Preset names a server whose needs are known.
type Preset string

// The presets.
const (
	PresetStrict     Preset = "strict" // no deviation
	PresetVectorCore Preset = "vectorcore"
	PresetOpenMCX    Preset = "openmcx"
	PresetMCOP       Preset = "mcop"
	PresetCIMS       Preset = "cims"
)

// Deviations are the ways in which the client departs from the specifications.
type Deviations struct {
	BareBooleans      bool // mcptt-info has its booleans as text, without <mcpttBoolean>
	SinglePayloadType bool // an offer has only the first codec
	FloorSSRC         bool // an offer has mc_floor_ssrc
	NoImplicitRequest bool // an offer never has mc_implicit_request
	NoQueueing        bool // an offer never has mc_queueing
	XCAPVariants      bool // a document that is not found is sought under other spellings
}

// Deviations returns those of the preset, as the options change them.
func (s Server) Deviations() Deviations {
	option := func(set *bool, preset bool) bool {
		if set != nil {
			return *set
		}
		return preset
	}
	openMCX := s.Preset == PresetOpenMCX
	return Deviations{
		BareBooleans:      option(s.BareBooleans, s.Preset == PresetVectorCore),
		SinglePayloadType: option(s.SinglePayloadType, openMCX),
		FloorSSRC:         option(s.FloorSSRC, openMCX),
		NoImplicitRequest: option(s.NoImplicitRequest, openMCX),
		NoQueueing:        option(s.NoQueueing, openMCX),
		XCAPVariants:      option(s.XCAPVariants, openMCX || s.Preset == PresetMCOP || s.Preset == PresetCIMS),
	}
}

// optionalBoolean is a boolean that may be left unset.
func optionalBoolean(field **bool) value {
	return bare(scalar(field, func(s string) (*bool, error) {
		if s == "" {
			return nil, nil
		}
		b := new(bool)
		return b, boolean(b).set([]string{s})
	}, func(b *bool) string {
		if b == nil {
			return ""
		}
		return strconv.FormatBool(*b)
	}))
}

// XMLProtection is how XML bodies in SIP are protected under the client-server
// key (TS 24.379 6.6).
type XMLProtection string

// The kinds of protection.
const (
	XMLOff     XMLProtection = "off"
	XMLEncrypt XMLProtection = "encrypt"
	XMLSign    XMLProtection = "sign"
	XMLBoth    XMLProtection = "both"
)

// Encrypts reports whether sensitive elements and URIs are encrypted.
func (p XMLProtection) Encrypts() bool { return p == XMLEncrypt || p == XMLBoth }

// Signs reports whether the bodies are signed.
func (p XMLProtection) Signs() bool { return p == XMLSign || p == XMLBoth }
