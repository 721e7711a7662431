package config

import (
	"fmt"
	"strings"
	"time"
)

// A setting ties a key of the file to a field of one Config. Loading, setting,
// validating and saving all go through the one table below.
type setting struct {
	key string
	value
}

func (c *Config) settings() []setting {
	const day = 24 * time.Hour
	return []setting{
		{"user.mcptt_id", word(&c.User.MCPTTID, parseID)},
		{"user.answer_mode", word(&c.User.AnswerMode, oneOf(AnswerAuto, AnswerManual))},
		{"user.allow_auto", boolean(&c.User.AllowAuto)},
		{"user.allow_manual", boolean(&c.User.AllowManual)},
		{"user.public_id", word(&c.User.PublicID, parseID)},
		{"user.client_id", word(&c.User.ClientID, parseClientID)},
		{"user.access_token", secret(&c.User.AccessToken)},
		{"user.contacts", list(&c.User.Contacts, parseContact)},
		{"user.max_calls", integer(&c.User.MaxCalls, maxCalls)},
		{"user.groups", list(&c.User.Groups, parseContact)},
		{"user.max_group_calls", integer(&c.User.MaxGroupCalls, maxCalls)},
		{"user.aliases", list(&c.User.Aliases, parseContact)},
		{"user.restrict_failure", boolean(&c.User.RestrictFailure)},
		{"user.ring_timeout", duration(&c.User.RingTimeout, time.Millisecond, day)},

		{"sip.proxy", scalar(&c.SIP.Proxy, parseProxy, Proxy.String)},
		{"sip.listen", word(&c.SIP.Listen, parseListen)},
		{"sip.participating_psi", word(&c.SIP.ParticipatingPSI, parsePSI)},
		{"sip.preestablished_psi", word(&c.SIP.PreestablishedPSI, parsePSI)},
		{"sip.group_psi", word(&c.SIP.GroupPSI, parsePSI)},
		{"sip.conference_events", boolean(&c.SIP.ConferenceEvents)},
		{"sip.register", boolean(&c.SIP.Register)},
		{"sip.username", word(&c.SIP.Username, parseUsername)},
		{"sip.password", secret(&c.SIP.Password)},
		{"sip.register_expires", duration(&c.SIP.RegisterExpires, time.Second, 30*day)},
		{"sip.session_expires", duration(&c.SIP.SessionExpires, time.Second, 30*day)},
		{"sip.timeout", duration(&c.SIP.Timeout, time.Millisecond, day)},
		{"sip.accept_from", list(&c.SIP.AcceptFrom, parseSource)},
		{"sip.dns_server", word(&c.SIP.DNSServer, parseDNSServer)},
		{"sip.route", list(&c.SIP.Route, parseRoute)},
		{"sip.home_domain", word(&c.SIP.HomeDomain, parseHost)},
		{"sip.keep_alive", duration(&c.SIP.KeepAlive, 0, day)},
		{"sip.authorise", word(&c.SIP.Authorise, oneOf(AuthoriseByPublish, AuthoriseByRegister, AuthoriseOff))},
		{"sip.aka_k", hexKey(&c.SIP.AKAK, 128)},
		{"sip.aka_op", hexKey(&c.SIP.AKAOP, 128)},
		{"sip.aka_opc", hexKey(&c.SIP.AKAOPc, 128)},

		{"tls.ca_file", word(&c.TLS.CAFile, verbatim)},
		{"tls.certificate", word(&c.TLS.Certificate, verbatim)},
		{"tls.key", word(&c.TLS.Key, verbatim)},
		{"tls.server_name", word(&c.TLS.ServerName, parseHost)},

		{"login.method", word(&c.Login.Method, orEmpty(oneOf(LoginToken, LoginForm, LoginPaste)))},
		{"login.issuer", word(&c.Login.Issuer, parseURL)},
		{"login.auth_endpoint", word(&c.Login.AuthEndpoint, parseURL)},
		{"login.token_endpoint", word(&c.Login.TokenEndpoint, parseURL)},
		{"login.client_id", word(&c.Login.ClientID, notEmpty)},
		{"login.client_secret", secret(&c.Login.ClientSecret)},
		{"login.redirect_uri", word(&c.Login.RedirectURI, parseRedirectURI)},
		{"login.scope", word(&c.Login.Scope, notEmpty)},
		{"login.acr", word(&c.Login.ACR, verbatim)},
		{"login.username", word(&c.Login.Username, verbatim)},
		{"login.password", secret(&c.Login.Password)},

		{"kms.url", word(&c.KMS.URL, parseURLOrOff)},
		{"kms.transport_key", hexKey(&c.KMS.TransportKey, 256)},
		{"kms.transport_key_id", keyID(&c.KMS.TransportKeyID)},
		{"kms.integrity_key", hexKey(&c.KMS.IntegrityKey, 256, 128)},
		{"kms.integrity_key_id", keyID(&c.KMS.IntegrityKeyID)},

		{"http.timeout", duration(&c.HTTP.Timeout, time.Millisecond, day)},
		{"http.allow_clear", boolean(&c.HTTP.AllowClear)},

		{"security.end_to_end", word(&c.Security.EndToEnd, oneOf(Required, Optional, Off))},
		{"security.key_files", list(&c.Security.KeyFiles, verbatim)},
		{"security.clock_skew", duration(&c.Security.ClockSkew, time.Second, 100*365*day)},
		{"security.protect_floor", boolean(&c.Security.ProtectFloor)},
		{"security.server_id", word(&c.Security.ServerID, parsePSI)},
		{"security.group_server_id", word(&c.Security.GroupServerID, parsePSI)},
		{"security.protect_xml", word(&c.Security.ProtectXML, orEmpty(oneOf(XMLOff, XMLEncrypt, XMLSign, XMLBoth)))},
		{"security.store", word(&c.Security.Store, verbatim)},

		{"audio.input", word(&c.Audio.Input, parseInput)},
		{"audio.output", word(&c.Audio.Output, parseOutput)},
		{"audio.codecs", list(&c.Audio.Codecs, oneOf(codecs()...))},
		{"audio.octet_align", boolean(&c.Audio.OctetAlign)},

		{"floor.queueing", boolean(&c.Floor.Queueing)},
		{"floor.priority", integer(&c.Floor.Priority, 255)},

		{"location.latitude", degrees(&c.Location.Latitude, 90)},
		{"location.longitude", degrees(&c.Location.Longitude, 180)},
		{"location.track", word(&c.Location.Track, verbatim)},
		{"location.report", boolean(&c.Location.Report)},

		{"services.ambient_listening", boolean(&c.Services.AmbientListening)},
		{"services.remote_calls", boolean(&c.Services.RemoteCalls)},
		{"services.remote_group_selection", boolean(&c.Services.RemoteGroupSelection)},
		{"services.open_microphone", boolean(&c.Services.OpenMicrophone)},

		{"documents.user_profile", word(&c.Documents.UserProfile, parseDocumentSource)},
		{"documents.initial_config", word(&c.Documents.InitialConfig, parseDocumentSource)},
		{"documents.service_config", word(&c.Documents.ServiceConfig, parseDocumentSource)},
		{"documents.groups", list(&c.Documents.Groups, verbatim)},
		{"documents.cms_root", word(&c.Documents.CMSRoot, parseURLOrOff)},
		{"documents.gms_root", word(&c.Documents.GMSRoot, parseURLOrOff)},
		{"documents.profile_path", word(&c.Documents.ProfilePath, parseSelector)},
		{"documents.service_path", word(&c.Documents.ServicePath, parseSelector)},
		{"documents.group_path", word(&c.Documents.GroupPath, parseSelector)},
		{"documents.profile_index", integer(&c.Documents.ProfileIndex, 255)},
		{"documents.subscribe", boolean(&c.Documents.Subscribe)},
		{"documents.cms_psi", word(&c.Documents.CMSPSI, parsePSI)},

		{"server.preset", word(&c.Server.Preset, orEmpty(oneOf(PresetStrict, PresetVectorCore, PresetOpenMCX, PresetMCOP, PresetCIMS)))},
		{"server.bare_booleans", optionalBoolean(&c.Server.BareBooleans)},
		{"server.single_payload_type", optionalBoolean(&c.Server.SinglePayloadType)},
		{"server.floor_ssrc", optionalBoolean(&c.Server.FloorSSRC)},
		{"server.no_implicit_request", optionalBoolean(&c.Server.NoImplicitRequest)},
		{"server.no_queueing", optionalBoolean(&c.Server.NoQueueing)},
		{"server.xcap_variants", optionalBoolean(&c.Server.XCAPVariants)},
	}
}

const maxCalls = 1000

// setting finds a key among c's settings, written in any letter case. The file of
// a secret is relative to dir.
func (c *Config) setting(settings []setting, key, dir string) (setting, error) {
	for _, s := range settings {
		if strings.EqualFold(s.key, key) {
			return s, nil
		} else if s.secret && strings.EqualFold(s.key+fileSuffix, key) {
			return c.fromFile(s, dir), nil
		}
	}
	return setting{}, fmt.Errorf("unknown key %s; %s", quote(key), suggest(strings.ToLower(key), settings))
}

// Set changes one setting, as in Set("user.answer_mode", "auto"). The items of
// a list are separated by commas. Defaults that derive from the setting follow
// it. After an error nothing has changed.
func (c *Config) Set(key, value string) error {
	s, err := c.setting(c.settings(), key, "")
	if err != nil {
		return err
	}
	c.clearDerived()
	defer c.fillDerived()
	if err := s.assignText(value); err != nil {
		return &keyError{s.key, err}
	}
	return nil
}

// A keyError is a fault in the value of one key.
type keyError struct {
	key string
	err error
}

func (e *keyError) Error() string { return e.key + ": " + e.err.Error() }
