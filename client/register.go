package client

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/warning"
	"github.com/mcptt/mcptt/keys"
)

// forever is the Expires of TS 24.379's publications and subscriptions.
const forever = math.MaxUint32 * time.Second

// registration is the client's standing with the server: a SIP registration,
// and on it the published settings that authorise the user (TS 24.379 7.2.2).
type registration struct {
	binding, settings *sipua.Lease
	started           func(error) // nil once start-up has its result
	timer             *sipua.Timer
	lost              bool
	afresh            bool      // the PUBLISH that is out replaces none
	csk               *keys.Key // which it uploads
}

func (c *Client) register(started func(error)) {
	r := &c.registration
	r.started = started
	r.timer = c.loop.After(c.cfg.SIP.Timeout, func() {
		c.registrationChanged(fmt.Errorf("no answer from the server at %s within %v; check sip.proxy, and that the server is running", c.flow, c.cfg.SIP.Timeout))
	})
	user := c.cfg.User.PublicID
	r.binding = c.ua.Lease(c.flow, sipua.Request{
		Method: "REGISTER", URI: "sip:" + hostOf(user), From: user, To: user, Message: c.withContact(sipua.Message{}),
	}, c.cfg.SIP.RegisterExpires, sipua.LeaseHandler{Report: c.registered})
}

func (c *Client) registered(response *sipua.Response) {
	switch r := &c.registration; {
	case !response.OK():
		c.registrationChanged(c.stepFailed("registration", response, "check user.public_id, sip.username and sip.password"))
	case r.settings == nil:
		r.settings = c.ua.Lease(c.flow, c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI, noMessage.With("Event", "poc-settings")), forever,
			sipua.LeaseHandler{Report: c.authorised, Body: c.settings})
	case r.lost: // the server may have forgotten the user meanwhile
		r.settings.Renew()
	}
}

// settings are the bodies of TS 24.379 7.2.2. A new publication uploads a new CSK.
func (c *Client) settings(afresh bool) body.Parts {
	user := c.user
	info := mcpttinfo.Info{AccessToken: c.accessToken(), ClientID: user.ClientID}
	if info.AccessToken == "" {
		info.RequestURI = user.MCPTTID // 7.2.3: settings alone
	}
	settings := pocsettings.Settings{ClientID: user.ClientID, AnswerMode: pocsettings.Manual}
	if user.AnswerMode == config.AnswerAuto {
		settings.AnswerMode = pocsettings.Automatic
	}
	parts := body.Parts{info.Part(), settings.Part()}
	if c.registration.afresh = afresh; afresh {
		if message := c.newCSK(); message != nil {
			parts = append(parts, mikey.Part(message))
		}
	}
	return parts
}

// newCSK returns the I_MESSAGE of a new client-server key, if floor control is
// to be protected and can be (TS 33.180 5.4).
func (c *Client) newCSK() []byte {
	r := &c.registration
	r.csk = nil
	if !c.cfg.Security.ProtectFloor || c.ring.Check(time.Now()) != nil && !c.floorProtected {
		return nil
	}
	key, message, err := c.ring.NewCSK(keys.Party{URI: c.cfg.Security.ServerID}, time.Now())
	if err == nil {
		err = c.floorKeys.Accept(key)
	}
	if err != nil {
		c.fail("floor control will go in clear, because no client-server key can be made: %v", err)
		return nil
	}
	r.csk = &key
	var master audio.MasterKey
	master.Key, master.Salt = key.SRTCP()
	c.exportKey(Current, "floor control", key.MKI(), master)
	return message
}

func (c *Client) authorised(response *sipua.Response) {
	r := &c.registration
	if !response.OK() {
		remedy := "check user.access_token and sip.participating_psi"
		if warning.Has(warningsOf(response.Message), warning.AuthenticationFailed) {
			remedy = "check security.server_id, or set security.protect_floor = false"
		}
		c.registrationChanged(c.stepFailed("service authorisation", response, remedy))
		return
	}
	if r.afresh {
		c.floorProtected = r.csk != nil && c.floorKeys.Use(*r.csk) == nil
	}
	if r.afresh || r.lost {
		c.provisioned()
		c.startServices(response.Message)
	}
	if r.started == nil {
		c.registrationChanged(nil)
		return
	}
	r.timer.Stop()
	c.whenServicesAreUp(func() { c.registrationChanged(nil) })
}

// reauthorise publishes the settings again, as with a new access token.
func (c *Client) reauthorise() {
	if publication := c.registration.settings; publication != nil {
		publication.Renew()
	}
}

func (c *Client) stepFailed(step string, response *sipua.Response, remedy string) error {
	if response.Err != nil {
		return fmt.Errorf("cannot reach the server: %w; check sip.proxy, and that the server is running", response.Err)
	}
	return errors.New("the server refused " + step + ": " + describe(response) + "; " + remedy)
}

// registrationChanged ends start-up, or later reports a loss or a recovery.
func (c *Client) registrationChanged(err error) {
	r := &c.registration
	r.timer.Stop()
	wasLost := r.lost
	r.lost = err != nil
	switch started := r.started; {
	case started != nil:
		r.started = nil
		started(err)
	case c.life != ready || wasLost == r.lost:
	case r.lost:
		c.emit(Registration{Stamp: now(), Text: err.Error()})
	default:
		c.emit(Registration{Stamp: now(), Registered: true})
	}
}

// flowLost registers again, since the server reaches us on the connection that
// carried the REGISTER.
func (c *Client) flowLost(flow sipua.Flow, err error) {
	if r := &c.registration; flow == c.flow && c.life == ready && r.binding != nil && !r.lost {
		c.registrationChanged(fmt.Errorf("the connection to the server was lost: %w", err))
		r.binding.Renew()
	}
}

// deregister ends the publication, and then the registration (TS 24.379 7.2.1A).
func (c *Client) deregister() {
	r := &c.registration
	r.timer.Stop()
	c.endLease(r.settings)
	c.goodbyes.then(func() { c.endLease(r.binding) })
}
