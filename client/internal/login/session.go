package login

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
)

// Session keeps an access token ready. It is safe for concurrent use.
type Session struct {
	// Renewed, if not nil, is called after each new token. Set it before any use.
	Renewed func()

	web      *https.Client
	provider *Provider // nil if the token was given
	agent    Agent     // nil if logging in needs the user
	file     string    // shares the tokens with other runs; "" if none does

	tokens   atomic.Pointer[Tokens]
	renewing sync.Mutex
	refusal  error // of the password, which is then not sent again
}

// Given returns the session of a token that cannot be renewed. It may be empty.
func Given(web *https.Client, token string) (*Session, error) {
	token = strings.TrimSpace(token)
	if expiry := expiryOf(token); !expiry.IsZero() && time.Since(expiry) > leeway {
		return nil, fmt.Errorf("the access token expired at %s; give a new user.access_token, or set up [login]", expiry.UTC().Format(time.DateTime+" UTC"))
	}
	s := &Session{web: web}
	s.tokens.Store(&Tokens{Access: token, Expiry: expiryOf(token)})
	return s, nil
}

// expiryOf returns the end of a token that is a JWT, as TS 33.180 B.2.2 has it.
func expiryOf(token string) time.Time {
	var claims struct{ Exp float64 }
	if parts := strings.Split(token, "."); len(parts) == 3 {
		if payload, err := base64.RawURLEncoding.DecodeString(parts[1]); err == nil && json.Unmarshal(payload, &claims) == nil && claims.Exp > 0 {
			return time.Unix(int64(claims.Exp), 0)
		}
	}
	return time.Time{}
}

// NewSession returns a session that has no token until [Session.Renew]. That
// takes one from the file, refreshes, or else logs in through the agent.
func NewSession(p *Provider, agent Agent, file string) *Session {
	s := &Session{web: p.web, provider: p, agent: agent, file: file}
	s.tokens.Store(&Tokens{})
	return s
}

// Tokens returns the tokens as they stand.
func (s *Session) Tokens() Tokens { return *s.tokens.Load() }

// Due returns when to renew: after three quarters of the token's life. It is zero
// if that is not known.
func (t Tokens) Due() time.Time {
	if t.Expiry.IsZero() || t.Issued.IsZero() {
		return t.Expiry
	}
	return t.Issued.Add(t.Expiry.Sub(t.Issued) * 3 / 4)
}

// Renew replaces the access token, unless it is no longer the stale one.
func (s *Session) Renew(ctx context.Context, stale string) error {
	s.renewing.Lock()
	defer s.renewing.Unlock()
	if s.Tokens().Access != stale {
		return nil
	}
	next, err := s.next(ctx, s.Tokens())
	if err != nil {
		return err
	}
	s.tokens.Store(&next)
	if s.Renewed != nil {
		s.Renewed()
	}
	return nil
}

// Confirm is a first [Session.Renew] that takes no saved token on trust: the
// server must renew it, or the user log in again.
func (s *Session) Confirm(ctx context.Context) error {
	saved, _ := s.read()
	s.tokens.Store(&saved)
	return s.Renew(ctx, saved.Access)
}

func (s *Session) next(ctx context.Context, held Tokens) (Tokens, error) {
	if s.provider == nil {
		return held, fmt.Errorf("%w: the given token cannot be renewed; give a new user.access_token, or set up [login]", errSpent)
	}
	// Another run may have spent our refresh token, and then has left the next.
	if saved, ok := s.read(); ok {
		if saved.Access != held.Access && (saved.Expiry.IsZero() || time.Now().Before(saved.Due())) {
			return saved, nil
		}
		held = saved
	}
	next, err := held, fmt.Errorf(`%w; run "mcptt doctor" or "mcptt" in a terminal to log in`, errSpent)
	if held.Refresh != "" {
		next, err = s.provider.Refresh(ctx, held.Refresh)
	}
	if Final(err) && s.agent != nil {
		next, err = s.login(ctx)
	}
	if err != nil {
		return held, err
	}
	return next, s.save(next)
}

// login stops at a refusal, as more attempts could lock the account.
func (s *Session) login(ctx context.Context) (Tokens, error) {
	if s.refusal != nil {
		return Tokens{}, s.refusal
	}
	tokens, err := s.provider.Login(ctx, s.agent)
	if Final(err) {
		s.refusal = err
	}
	return tokens, err
}

var errSpent = errors.New("the user is not logged in")

// Final reports whether an error of Renew needs the user to mend it.
func Final(err error) bool { return errors.Is(err, ErrRefused) || errors.Is(err, errSpent) }

// Do makes a request with the token, and once more with a new one if the server
// finds it invalid.
func (s *Session) Do(ctx context.Context, r https.Request) (*https.Response, error) {
	r.Token = s.Tokens().Access
	response, err := s.web.Do(ctx, r)
	if err != nil || response.Status != http.StatusUnauthorized || s.provider == nil {
		return response, err
	}
	if err := s.Renew(ctx, r.Token); err != nil {
		return nil, err
	}
	r.Token = s.Tokens().Access
	return s.web.Do(ctx, r)
}
