package client

import (
	"math"
	"strings"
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

// authorise follows a registration that the server may not have had before. It
// publishes the settings, which with sip.authorise = "publish" also authorises
// the user (TS 24.379 7.2.2, 7.2.3).
func (c *Client) authorise(registered sipua.Message) {
	r := &c.registration
	if c.cfg.SIP.Authorise == config.AuthoriseOff {
		c.resumeServices(registered)
		return
	}
	// A SIP core passes a REGISTER on after it has answered it, so our PUBLISH
	// can reach the server before the token does.
	r.early = c.cfg.SIP.Authorise == config.AuthoriseByRegister
	c.network.step = StepAuthorisation
	c.awaitServer()
	if r.settings == nil {
		m := noMessage.With("Event", "poc-settings")
		r.settings = c.lease(c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI, m), sipua.LeaseHandler{Report: c.authorised, Body: c.settings})
	} else {
		r.settings.Renew()
	}
}

// reauthorise tells the server the access token and the settings as they are
// now. During an outage that is left to the recovery.
func (c *Client) reauthorise() {
	switch r := &c.registration; {
	case !r.bound:
	case c.cfg.SIP.Authorise == config.AuthoriseByRegister:
		r.republish = true
		r.binding.Renew()
	case r.settings != nil:
		r.settings.Renew()
	}
}

// inspect sees every message that arrives. A server that has restarted behind a
// SIP core shows it in no other way than by not knowing the user.
func (c *Client) inspect(e sipua.Envelope) (sipua.Message, *sipua.Refusal) {
	if e.Status == 404 && !c.registration.lost && e.Method != "PUBLISH" && warning.Has(warningsOf(e.Message), warning.UserUnknown) {
		c.loop.Post(c.reauthorise)
	}
	return c.openXML(e)
}

// credentials is the body of a REGISTER that authorises the user (TS 24.379 7.2.1).
func (c *Client) credentials(bool) body.Parts {
	if c.cfg.SIP.Authorise != config.AuthoriseByRegister {
		return nil
	}
	return body.Parts{mcpttinfo.Info{AccessToken: c.accessToken(), ClientID: c.user.ClientID}.Part()}
}

// settings are the bodies of TS 24.379 7.2.2. A new publication uploads a new CSK.
func (c *Client) settings(afresh bool) body.Parts {
	user := c.user
	info := mcpttinfo.Info{ClientID: user.ClientID}
	if c.cfg.SIP.Authorise == config.AuthoriseByPublish {
		info.AccessToken = c.accessToken()
	}
	if info.AccessToken == "" {
		info.RequestURI = user.MCPTTID // 7.2.3: settings alone
	}
	settings := pocsettings.Settings{ClientID: user.ClientID, AnswerMode: pocsettings.Manual, ProfileIndex: c.cfg.Documents.ProfileIndex}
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
	early := r.early
	if r.early = false; early && response.Status == 403 {
		c.awaitServer() // the lease tries again
		return
	}
	if c.network.timer.Stop(); !response.OK() {
		if response.Status == 401 || response.Status == 403 {
			c.tokenRefused()
		}
		if failure := c.authorisationFailure(response); response.Err != nil && !isRefusal(failure) {
			c.loseServer(failure)
		} else {
			c.tellStanding(failure)
		}
		return
	}
	c.passed(StepAuthorisation, "%s is authorised by %s", c.user.MCPTTID, strings.ToUpper(string(c.cfg.SIP.Authorise)))
	if r.afresh {
		c.floorProtected = r.csk != nil && c.floorKeys.Use(*r.csk) == nil
	}
	if r.afresh || r.lost {
		c.resumeServices(response.Message)
	}
}

// resumeServices is the last step of start-up, and of a recovery.
func (c *Client) resumeServices(response sipua.Message) {
	if c.life == stopping {
		return
	}
	c.provisioned()
	c.startServices(response)
	c.whenServicesAreUp(c.unlessHalted(func() {
		c.network.backoff = 0
		c.tellStanding(nil)
	}))
}
