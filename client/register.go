package client

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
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
		r.settings = c.ua.Lease(c.flow, c.settingsRequest(), forever, sipua.LeaseHandler{Report: c.authorised})
	case r.lost: // the server may have forgotten the user meanwhile
		r.settings.Renew()
	}
}

func (c *Client) settingsRequest() sipua.Request {
	user := c.cfg.User
	info := mcpttinfo.Info{AccessToken: user.AccessToken.Reveal(), ClientID: user.ClientID}
	if info.AccessToken == "" {
		info.RequestURI = user.MCPTTID // TS 24.379 7.2.3: settings alone
	}
	settings := pocsettings.Settings{ClientID: user.ClientID, AnswerMode: pocsettings.Manual}
	if user.AnswerMode == config.AnswerAuto {
		settings.AnswerMode = pocsettings.Automatic
	}
	return c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI,
		sipua.Message{}.With("Event", "poc-settings").WithBody(info.Part(), settings.Part()))
}

func (c *Client) authorised(response *sipua.Response) {
	if response.OK() {
		c.registrationChanged(nil)
		return
	}
	c.registrationChanged(c.stepFailed("service authorisation", response, "check user.access_token and sip.participating_psi"))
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
func (c *Client) deregister(done func()) {
	r := &c.registration
	r.timer.Stop()
	endLeases(done, r.settings, r.binding)
}

func endLeases(done func(), leases ...*sipua.Lease) {
	switch {
	case len(leases) == 0:
		done()
	case leases[0] == nil:
		endLeases(done, leases[1:]...)
	default:
		leases[0].End(func() { endLeases(done, leases[1:]...) })
	}
}
