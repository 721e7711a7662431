// Package login gets and renews a user's access token with the authorisation code
// flow of OpenID Connect and PKCE (TS 33.180 annex B, TS 24.482).
//
// [Discover] finds a [Provider]. [Provider.Login] has an agent take the user
// through its pages: [Provider.FillForms], or someone with a browser. A [Session]
// then keeps a token ready.
package login

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
)

// leeway is the most that TS 33.180 B.2.1 allows on an ID token's expiry.
const leeway = 30 * time.Second

// ErrRefused is matched by errors that asking again will not mend.
var ErrRefused = errors.New("the identity server refused")

// Provider is an identity management server, and the user's account at it.
type Provider struct {
	web      *https.Client
	cfg      config.Login
	mcpttID  string
	oauth    oauth2.Config
	verifier *oidc.IDTokenVerifier
}

// Discover reads the issuer's metadata, if cfg has an issuer. The endpoints in
// cfg come first, then the issuer's, then those of the initial configuration.
func Discover(ctx context.Context, web *https.Client, cfg config.Login, mcpttID string, initial config.InitialConfig) (*Provider, error) {
	p := &Provider{web: web, cfg: cfg, mcpttID: mcpttID}
	checks := &oidc.Config{ClientID: cfg.ClientID, Now: func() time.Time { return time.Now().Add(-leeway) }}
	var found oauth2.Endpoint
	if cfg.Issuer == "" {
		// OpenID Connect Core 3.1.3.7: TLS to the token endpoint may stand for the signature.
		checks.SkipIssuerCheck, checks.InsecureSkipSignatureCheck = true, true
		checks.SupportedSigningAlgs = strings.Fields("RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 HS256 HS384 HS512 EdDSA")
		p.verifier = oidc.NewVerifier("", nil, checks)
	} else {
		issuer, err := oidc.NewProvider(p.context(ctx), cfg.Issuer)
		if cause, ok := errors.AsType[*https.Error](err); ok {
			return nil, cause
		} else if err != nil {
			return nil, fmt.Errorf("cannot read the metadata of %s (%s); check login.issuer", cfg.Issuer, https.Quote(err.Error()))
		}
		found, p.verifier = issuer.Endpoint(), issuer.Verifier(checks)
	}
	endpoint := oauth2.Endpoint{
		AuthURL:  cmp.Or(cfg.AuthEndpoint, found.AuthURL, initial.AuthEndpoint),
		TokenURL: cmp.Or(cfg.TokenEndpoint, found.TokenURL, initial.TokenEndpoint), AuthStyle: oauth2.AuthStyleInParams,
	}
	if endpoint.AuthURL == "" || endpoint.TokenURL == "" {
		return nil, errors.New("the identity server is not known; set login.issuer, or login.auth_endpoint and login.token_endpoint, or documents.initial_config")
	}
	if cfg.ClientSecret != "" {
		endpoint.AuthStyle = oauth2.AuthStyleInHeader
	}
	p.oauth = oauth2.Config{
		ClientID: cfg.ClientID, ClientSecret: cfg.ClientSecret.Reveal(), Endpoint: endpoint,
		RedirectURL: cfg.RedirectURI, Scopes: strings.Fields(cfg.Scope),
	}
	return p, nil
}

func (p *Provider) context(ctx context.Context) context.Context {
	return oidc.ClientContext(ctx, p.web.HTTP())
}

// Agent takes the user from the authorisation request to the address at which
// the server's last redirection points, and returns that.
type Agent func(ctx context.Context, request string) (string, error)

// Tokens is what a login yields.
type Tokens struct {
	Access, Refresh string
	Issued, Expiry  time.Time // Expiry is zero if the server does not say
}

// Login runs the authorisation code flow.
func (p *Provider) Login(ctx context.Context, agent Agent) (Tokens, error) {
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(verifier), oidc.Nonce(nonce)}
	if p.cfg.ACR != "" {
		options = append(options, oauth2.SetAuthURLParam("acr_values", p.cfg.ACR))
	}
	address, err := agent(ctx, p.oauth.AuthCodeURL(state, options...))
	if err != nil {
		return Tokens{}, err
	}
	code, err := p.codeIn(address, state)
	if err != nil {
		return Tokens{}, err
	}
	token, err := p.oauth.Exchange(p.context(ctx), code, oauth2.VerifierOption(verifier))
	if err != nil {
		return Tokens{}, p.tokenError(err, "the login", "check login.client_id, login.client_secret and login.redirect_uri", code, verifier)
	}
	if err := p.checkIdentity(ctx, token, nonce); err != nil {
		return Tokens{}, err
	}
	return tokensOf(token), nil
}

func (p *Provider) codeIn(address, state string) (string, error) {
	_, query, _ := strings.Cut(strings.Trim(address, " \t\r\n\"'<>"), "?")
	query, _, _ = strings.Cut(query, "#")
	switch values, _ := url.ParseQuery(query); {
	case values.Has("error"):
		return "", fmt.Errorf("%w the login (%s); check login.client_id, login.scope and login.acr",
			ErrRefused, p.quote(strings.TrimSpace(values.Get("error")+" "+values.Get("error_description"))))
	case values.Get("code") == "":
		return "", fmt.Errorf("the login ended at an address without a code; it must be the whole address that begins with %s", p.cfg.RedirectURI)
	case values.Get("state") != state:
		return "", errors.New("the login ended at an address that belongs to another attempt; log in again")
	default:
		return values.Get("code"), nil
	}
}

// checkIdentity validates the ID token (TS 33.180 B.2.1).
func (p *Provider) checkIdentity(ctx context.Context, token *oauth2.Token, nonce string) error {
	raw, _ := token.Extra("id_token").(string)
	if raw == "" {
		return errors.New("the identity server gave no ID token; check that login.scope has openid")
	}
	id, err := p.verifier.Verify(p.context(ctx), raw)
	var claims struct {
		MCPTTID string `json:"mcptt_id"`
	}
	if err == nil {
		err = id.Claims(&claims)
	}
	switch {
	case err != nil:
		return fmt.Errorf("the ID token is not valid (%s); check the clock, login.issuer and login.client_id", p.quote(err.Error(), raw))
	case id.Nonce != nonce && (id.Nonce != "" || p.cfg.Issuer != ""): // TS 33.180 does not ask servers for one
		return errors.New("the ID token belongs to another login; log in again")
	case claims.MCPTTID != "" && claims.MCPTTID != p.mcpttID && "sip:"+claims.MCPTTID != p.mcpttID:
		return fmt.Errorf("the account belongs to %.200q, not to %q; correct user.mcptt_id, or use the other account", claims.MCPTTID, p.mcpttID)
	}
	return nil
}

// Refresh exchanges a refresh token for new tokens.
func (p *Provider) Refresh(ctx context.Context, refresh string) (Tokens, error) {
	token, err := p.oauth.TokenSource(p.context(ctx), &oauth2.Token{RefreshToken: refresh}).Token()
	if err != nil {
		return Tokens{}, p.tokenError(err, "to renew the token", "log in again", refresh)
	}
	return tokensOf(token), nil
}

// tokensOf drops the monotonic clock, which stands still while a machine sleeps.
func tokensOf(token *oauth2.Token) Tokens {
	t := Tokens{token.AccessToken, token.RefreshToken, time.Now().Round(0), token.Expiry.Round(0)}
	if t.Expiry.IsZero() {
		t.Expiry = expiryOf(t.Access)
	}
	return t
}

// tokenError never quotes the body of a response, which may hold tokens.
func (p *Provider) tokenError(err error, what, remedy string, secrets ...string) error {
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case errors.As(err, new(*url.Error)):
		return https.Cause(err)
	case !ok:
		return fmt.Errorf("%s did not answer with an access token; check login.token_endpoint", p.oauth.Endpoint.TokenURL)
	case refusal.Response.StatusCode >= http.StatusInternalServerError || refusal.Response.StatusCode == http.StatusTooManyRequests:
		return fmt.Errorf("the identity server failed with status %d; try again later", refusal.Response.StatusCode)
	}
	reason := strings.TrimSpace(fmt.Sprint(refusal.Response.StatusCode, " ", refusal.ErrorCode, " ", refusal.ErrorDescription))
	return fmt.Errorf("%w %s (%s); %s", ErrRefused, what, p.quote(reason, secrets...), remedy)
}

func (p *Provider) quote(words string, secrets ...string) string {
	return https.Quote(words, append(secrets, p.cfg.Password.Reveal(), p.cfg.ClientSecret.Reveal())...)
}
