package client

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/mcptt/mcptt/client/internal/documents"
	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/client/internal/login"
	"github.com/mcptt/mcptt/config"
)

const (
	loginFile = "login.json"
	// youngToken is the age below which a refused token is not replaced: the
	// next would fare no better.
	youngToken = 30 * time.Second
)

// Login prepares for a client whose login.method is "paste", and otherwise does
// nothing. Unless an earlier login can be renewed, it calls ask with an address
// to open in a browser; ask returns the address at which that ends. The login is
// kept in the user's store, where [Client.Start] finds it.
func Login(ctx context.Context, cfg *config.Config, ask func(ctx context.Context, address string) (string, error)) error {
	cfg = new(*cfg)
	if err := cfg.Validate(); err != nil || cfg.Login.Method != config.LoginPaste {
		return err
	}
	docs, err := cfg.LoadDocuments()
	if err != nil {
		return err
	}
	web, err := newWeb(cfg, nil)
	if err != nil {
		return err
	}
	defer web.Close()
	session, err := newSession(ctx, cfg, web, docs, ask)
	if err == nil {
		err = session.Confirm(ctx)
	}
	return loginError(cfg, web, err)
}

// loginError blames a wrong clock first, as tokens then seem to have expired.
func loginError(cfg *config.Config, web *https.Client, err error) error {
	if err == nil {
		return nil
	}
	return cmp.Or(clockFault(cfg, web.Clock()), webError(StepLogin, err))
}

// newSession also fetches the initial configuration, which may name the server.
func newSession(ctx context.Context, cfg *config.Config, web *https.Client, docs *config.Documents, ask login.Agent) (_ *login.Session, err error) {
	if config.IsURL(cfg.Documents.InitialConfig) {
		if docs.Initial, err = documents.FetchInitial(ctx, web.Do, cfg.Documents.InitialConfig); err != nil {
			return nil, err
		}
	}
	switch {
	case cfg.Login.Method == config.LoginToken:
		return login.Given(web, cfg.User.AccessToken.Reveal())
	case cfg.Login.Method == config.LoginForm && cfg.Login.Password == "":
		return nil, errors.New("there is no password to log in with; set login.password, login.password_file or MCPTT_LOGIN_PASSWORD")
	}
	provider, err := login.Discover(ctx, web, cfg.Login, cfg.User.MCPTTID, docs.Initial)
	if err != nil {
		return nil, err
	}
	if cfg.Login.Method == config.LoginForm {
		return login.NewSession(provider, provider.FillForms, ""), nil
	}
	dir, err := cfg.StoreDir()
	return login.NewSession(provider, ask, filepath.Join(dir, loginFile)), err
}

func (c *Client) logIn(ctx context.Context, docs *config.Documents) error {
	p := &c.provisioning
	session, err := newSession(ctx, c.cfg, p.web, docs, nil)
	logsIn := c.cfg.Login.Method != config.LoginToken
	if err == nil && logsIn {
		err = session.Renew(ctx, "")
	}
	if err != nil {
		return loginError(c.cfg, p.web, err)
	}
	if err := c.checkClock(); err != nil {
		return err
	}
	if psi := docs.Initial.PSI; psi != "" && !c.sameUser(psi, c.cfg.SIP.ParticipatingPSI) {
		c.notice("the initial configuration has the MCPTT service at %s; check sip.participating_psi", psi)
	}
	session.Renewed = func() { c.loop.Post(c.reauthorise) }
	p.session.Store(session)
	if logsIn {
		c.stepDone(StepLogin, "logged in%s", lasting(session.Tokens().Expiry))
	}
	if logsIn || !session.Tokens().Expiry.IsZero() {
		c.keep(renewal{
			what: "the access token", asked: p.renewToken, due: func() time.Time { return session.Tokens().Due() },
			renew: func(ctx context.Context) error { return session.Renew(ctx, session.Tokens().Access) },
		})
	}
	return nil
}

func lasting(expiry time.Time) string {
	if expiry.IsZero() {
		return ""
	}
	return "; the token lasts " + time.Until(expiry).Round(time.Second).String() + " and is renewed before then"
}

// checkClock stops start-up only if no call could be made.
func (c *Client) checkClock() error {
	clock := c.provisioning.web.Clock()
	switch err := clockFault(c.cfg, clock); {
	case err != nil && c.cfg.Security.EndToEnd == config.Required:
		return err
	case err != nil:
		c.notice("%v", err)
	case clock.Host != "":
		c.stepDone(StepClock, "within %v of %s", clock.Ahead.Abs()+time.Second, clock.Host)
	}
	return nil
}

// accessToken returns the token as it stands now.
func (c *Client) accessToken() string {
	if session := c.provisioning.session.Load(); session != nil {
		return session.Tokens().Access
	}
	return c.cfg.User.AccessToken.Reveal()
}

// tokenRefused follows a refused service authorisation: the identity server may
// have withdrawn the token before its time.
func (c *Client) tokenRefused() {
	if session := c.provisioning.session.Load(); session != nil && time.Since(session.Tokens().Issued) > youngToken {
		askFor(c.provisioning.renewToken)
	}
}
