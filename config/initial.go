package config

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const initialRoot = "mcptt-UE-initial-configuration"

// InitialConfig is an MCPTT UE initial configuration document (TS 24.484). The
// timers are the floor participant's (TS 24.380); once read, none is zero.
type InitialConfig struct {
	Domain string
	KMS    string        // the URI of the user's own KMS
	T100   time.Duration // Floor Release
	T101   time.Duration // Floor Request
	T103   time.Duration // end of RTP media
	T104   time.Duration // Floor Queue Position Request
	T132   time.Duration // queued granted user action

	AuthEndpoint, TokenEndpoint string // of the identity management server
	CMSRoot, GMSRoot            string // for XCAP
	PSI                         string // of the participating function
}

type floorTimer struct {
	name     string
	field    *time.Duration
	fallback time.Duration
}

func (c *InitialConfig) timers() []floorTimer {
	return []floorTimer{
		{"T100", &c.T100, time.Second},
		{"T101", &c.T101, time.Second},
		{"T103", &c.T103, 4 * time.Second},
		{"T104", &c.T104, time.Second},
		{"T132", &c.T132, 2 * time.Second},
	}
}

// ParseInitialConfig reads an initial configuration document.
func ParseInitialConfig(data []byte) (InitialConfig, error) {
	return parseDocument(data, initialRoot, readInitial)
}

func readInitial(root *xmldoc.Element) (InitialConfig, error) {
	value := func(path ...string) string { return text.Printable(root.Find("on-network").Value(path...)) }
	c := InitialConfig{
		Domain:        text.Printable(root.Attr("domain")),
		KMS:           value("App-Server-Info", "kms"),
		AuthEndpoint:  value("App-Server-Info", "idms-auth-endpoint"),
		TokenEndpoint: value("App-Server-Info", "idms-token-endpoint"),
		CMSRoot:       value("CMS-XCAP-root-URI"),
		GMSRoot:       value("GMS-XCAP-root-URI"),
		PSI:           value("anyExt", "MCPTT-Service-Details", "Server-URI"),
	}
	for _, timer := range c.timers() {
		seconds, err := parseCount(cmp.Or(root.Value("on-network", "Timers", timer.name), "0"), math.MaxUint8)
		if err != nil {
			return InitialConfig{}, fmt.Errorf("<%s>, in seconds: %w", timer.name, err)
		}
		*timer.field = cmp.Or(time.Duration(seconds)*time.Second, timer.fallback)
	}
	return c, nil
}

// Marshal writes a document that is valid under the schema. A timer is rounded
// up to whole seconds, and a zero one is written as its default.
func (c InitialConfig) Marshal() []byte {
	timers := xmldoc.New("Timers")
	for _, timer := range c.timers() {
		seconds := math.Ceil(cmp.Or(*timer.field, timer.fallback).Seconds())
		timers.Add(xmldoc.Leaf(timer.name, strconv.Itoa(int(min(seconds, math.MaxUint8)))))
	}
	service := xmldoc.New("service", blanks("MCPTT-to-con-ref", "MC-common-core-to-con-ref", "MC-ID-to-con-ref")...)
	servers := xmldoc.New("App-Server-Info", required("idms-auth-endpoint", c.AuthEndpoint), required("idms-token-endpoint", c.TokenEndpoint)).
		Add(blanks("http-proxy", "gms", "cms")...).Add(
		required("kms", c.KMS),
		xmldoc.New("tls-tunnel-auth-method", xmldoc.Leaf("mutual-authentication", "false")),
	)
	onNetwork := xmldoc.New("on-network", timers, xmldoc.New("HPLMN", service).With("PLMN", testPLMN), servers).
		Add(blanks("GMS-URI", "group-creation-XUI")...).
		Add(required("GMS-XCAP-root-URI", c.GMSRoot), required("CMS-XCAP-root-URI", c.CMSRoot)).
		Add(xmldoc.Leaf("integrity-protection-enabled", "false"), xmldoc.Leaf("confidentiality-protection-enabled", "false")).
		Add(xmldoc.Optional("anyExt", xmldoc.Optional("MCPTT-Service-Details", xmldoc.Leaf("Server-URI", c.PSI))))
	root := xmldoc.New(initialRoot, onNetwork).With("xmlns", "urn:3gpp:mcptt:mcpttUEinitConfig:1.0")
	return withRequired(root, "domain", c.Domain).MarshalIndent()
}

// testPLMN is MCC 001 with MNC 01, which test networks use.
const testPLMN = "00101"

// blanks returns elements that the schema demands and that we have no value for.
func blanks(names ...string) []*xmldoc.Element {
	elements := make([]*xmldoc.Element, len(names))
	for i, name := range names {
		elements[i] = xmldoc.New(name)
	}
	return elements
}
