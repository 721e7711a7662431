package config_test

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/config"
)

func TestProxyForms(t *testing.T) {
	for written, want := range map[string]config.Proxy{
		"TLS://192.0.2.1":        {Transport: "tls", Host: "192.0.2.1", Port: 5061},
		"sips://[2001:db8::1]":   {Transport: "tls", Host: "2001:db8::1", Port: 5061},
		"tls://IMS.example.org":  {Transport: "tls", Host: "ims.example.org"},
		"ims.example.org":        {Transport: "udp", Host: "ims.example.org"},
		"tcp://example.org:5060": {Transport: "tcp", Host: "example.org", Port: 5060},
	} {
		c := load(t, bare)
		set(t, c, "sip.proxy", written)
		equal(t, saveAndLoad(t, c).SIP.Proxy, want)
	}
}

func TestNetworkSettings(t *testing.T) {
	c := load(t, bare)
	set(t, c, "sip.dns_server", "::1")
	set(t, c, "sip.route", "<sip:edge.example;lr>, core.example:5070")
	set(t, c, "sip.aka_k", "0x465B5CE8 B199B49F AA5F0A2E E238A6BC")
	wantError(t, c.Validate(), "sip.aka_op or sip.aka_opc")
	set(t, c, "sip.aka_op", strings.Repeat("0f:", 15)+"0f")
	c = saveAndLoad(t, c)
	equal(t, c.SIP.DNSServer, "[::1]:53")
	equal(t, c.SIP.Route, []string{"sip:edge.example;lr", "sip:core.example:5070"})
	equal(t, c.SIP.AKAK.Reveal(), "465b5ce8b199b49faa5f0a2ee238a6bc")
	set(t, c, "sip.aka_opc", c.SIP.AKAOP.Reveal())
	wantError(t, c.Validate(), "sip.aka_op is set too")

	for key, value := range map[string]string{
		"sip.dns_server": "dns.example", "sip.route": "a b", "sip.home_domain": "a>b", "sip.authorise": "yes", "tls.server_name": "a/b",
	} {
		wantError(t, c.Set(key, value), key+": ")
	}
	if err := c.Set("sip.aka_k", "465b5ce8"); err == nil || strings.Contains(err.Error(), "465b") {
		t.Errorf("a short key gives %v", err)
	}
}
