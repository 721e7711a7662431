package config

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const serviceRoot = "service-configuration-info"

// ServiceConfig is an MCPTT service configuration document (TS 24.484). The
// priorities are Resource-Priority values, such as "mcpttp.15" (RFC 8101); once
// read, none is empty.
type ServiceConfig struct {
	Domain                string
	EmergencyPriority     string
	ImminentPerilPriority string
	NormalPriority        string
}

type priority struct {
	name     string
	field    *string
	fallback string
}

func (c *ServiceConfig) priorities() []priority {
	return []priority{
		{"emergency-resource-priority", &c.EmergencyPriority, "mcpttp.15"},
		{"imminent-peril-resource-priority", &c.ImminentPerilPriority, "mcpttp.14"},
		{"normal-resource-priority", &c.NormalPriority, "mcpttp.0"},
	}
}

// rValue is the grammar of RFC 4412 3.1. Servers differ in their namespaces and
// in which end is highest, so the values mean nothing more to the client.
var rValue = text.Pattern("^[\\w!%*+`'~-]+\\.[\\w!%*+`'~-]+$")

// ParseServiceConfig reads a service configuration document.
func ParseServiceConfig(data []byte) (ServiceConfig, error) {
	return parseDocument(data, serviceRoot, readService)
}

func readService(root *xmldoc.Element) (ServiceConfig, error) {
	params := root.Find("service-configuration-params")
	c := ServiceConfig{Domain: text.Printable(params.Attr("domain"))}
	for _, p := range c.priorities() {
		*p.field = p.fallback
		element := params.Find("on-network", p.name)
		if element == nil {
			continue
		}
		*p.field = element.Value("resource-priority-namespace") + "." + element.Value("resource-priority-priority")
		if !rValue().MatchString(*p.field) {
			return ServiceConfig{}, fmt.Errorf("<%s>: %s cannot go in a Resource-Priority header; give a namespace and a priority, like mcpttp and 15",
				p.name, quote(*p.field))
		}
	}
	return c, nil
}

// Marshal writes a document that is valid under the schema. An empty priority
// is written as its default.
func (c ServiceConfig) Marshal() []byte {
	onNetwork := xmldoc.New("on-network", serverTimers())
	for _, p := range c.priorities() {
		namespace, level, _ := strings.Cut(cmp.Or(*p.field, p.fallback), ".")
		onNetwork.Add(xmldoc.New(p.name,
			required("resource-priority-namespace", namespace),
			required("resource-priority-priority", level),
		))
	}
	params := withRequired(xmldoc.New("service-configuration-params", onNetwork), "domain", c.Domain)
	return xmldoc.New(serviceRoot, params).With("xmlns", "urn:3gpp:ns:mcpttServiceConfig:1.0").MarshalIndent()
}

// serverTimers returns usual values for the floor control server's timers and
// counters. The schema demands them; a client has no use for them.
func serverTimers() *xmldoc.Element {
	return xmldoc.New("fc-timers-counters",
		xmldoc.Leaf("T1-end-of-rtp-media", "PT4S"),
		xmldoc.Leaf("T3-stop-talking-grace", "PT3S"),
		xmldoc.Leaf("T7-floor-idle", "PT1S"),
		xmldoc.Leaf("T8-floor-revoke", "PT1S"),
		xmldoc.Leaf("T11-end-of-RTP-dual", "PT4S"),
		xmldoc.Leaf("T12-stop-talking-dual", "PT30S"),
		xmldoc.Leaf("T15-conversation", "PT30S"),
		xmldoc.Leaf("T16-map-group-to-bearer", "PT1S"),
		xmldoc.Leaf("T17-unmap-group-to-bearer", "PT1S"),
		xmldoc.Leaf("T20-floor-granted", "PT1S"),
		xmldoc.Leaf("T55-connect", "PT2S"),
		xmldoc.Leaf("T56-disconnect", "PT2S"),
		xmldoc.Leaf("C7-floor-idle", "10"),
		xmldoc.Leaf("C17-unmap-group-to-bearer", "3"),
		xmldoc.Leaf("C20-floor-granted", "3"),
		xmldoc.Leaf("C55-connect", "3"),
		xmldoc.Leaf("C56-disconnect", "3"),
	)
}
