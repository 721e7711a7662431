package login

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"github.com/mcptt/mcptt/client/internal/https"
)

// maxSteps bounds the pages and redirections of one login.
const maxSteps = 20

const useBrowser = `set login.method = "paste" to log in with a browser`

// browser walks through a server's login pages.
type browser struct {
	*Provider
	jar    http.CookieJar
	origin string // the only one that may have the password
	sent   bool   // the password
}

// FillForms is the [Agent] that needs no browser. It gives the user's name and
// password, on one page or two, and agrees if asked for consent.
func (p *Provider) FillForms(ctx context.Context, request string) (string, error) {
	at, err := url.Parse(request)
	if err != nil {
		return "", fmt.Errorf("%.200q is not a URL; check login.auth_endpoint", https.WithoutQuery(request))
	}
	jar, _ := cookiejar.New(nil) // it cannot fail
	b, next := browser{Provider: p, jar: jar, origin: https.Origin(at)}, https.Request{URL: request}
	for range maxSteps {
		if next, err = b.visit(ctx, next); err != nil {
			return "", err
		}
		if strings.TrimSuffix(https.WithoutQuery(next.URL), "/") == strings.TrimSuffix(https.WithoutQuery(p.cfg.RedirectURI), "/") {
			return next.URL, nil
		}
	}
	return "", errors.New("the login pages go round in a circle; check login.username, or " + useBrowser)
}

// visit makes a request, and returns the one that follows from it.
func (b *browser) visit(ctx context.Context, request https.Request) (next https.Request, err error) {
	request.Jar = b.jar
	response, err := b.web.Do(ctx, request)
	if err != nil {
		return next, err
	}
	at, _ := url.Parse(request.URL) // the request was made
	if location := response.Header.Get("Location"); location != "" && response.Status/100 == 3 {
		target, err := at.Parse(location)
		if err != nil {
			return next, fmt.Errorf("%s redirects to something that is not a URL; check login.redirect_uri", at.Host)
		}
		return https.Request{URL: target.String()}, nil
	}
	f := choose(readForms(response.Body))
	switch denied := response.Status == http.StatusUnauthorized || response.Status == http.StatusForbidden; {
	case response.Status >= http.StatusInternalServerError:
		return next, fmt.Errorf("the identity server failed with %s; try again later", response.Refusal())
	case b.sent && (denied || f != nil && f.password != ""):
		return next, fmt.Errorf("%w the password of %q; check login.username and login.password", ErrRefused, b.cfg.Username)
	case f == nil && response.Status != http.StatusOK:
		return next, fmt.Errorf("%w the request with %s; check login.client_id and login.redirect_uri", ErrRefused, response.Refusal())
	case f == nil || b.sent && f.username != "":
		return next, fmt.Errorf("%s wants more than a form with name and password; %s", https.WithoutQuery(request.URL), useBrowser)
	}
	return b.submit(at, f)
}

// choose prefers the form that asks for a password, and then for a name.
func choose(forms []*form) (best *form) {
	for _, f := range forms {
		switch {
		case f.password != "":
			return f
		case best == nil, best.username == "" && f.username != "":
			best = f
		}
	}
	return best
}

func (b *browser) submit(at *url.URL, f *form) (https.Request, error) {
	target, err := at.Parse(f.action)
	if err != nil || https.Origin(at) != b.origin || https.Origin(target) != b.origin {
		return https.Request{}, fmt.Errorf("the login form belongs to another server than %s, and is not given the password; %s", b.origin, useBrowser)
	}
	if f.username != "" {
		f.values.Set(f.username, b.cfg.Username)
	}
	if f.password != "" {
		f.values.Set(f.password, b.cfg.Password.Reveal())
		b.sent = true
	}
	return https.Request{Method: http.MethodPost, URL: target.String(), Body: []byte(f.values.Encode()), Header: http.Header{
		"Content-Type": {"application/x-www-form-urlencoded"}, "Referer": {at.String()}, "Origin": {b.origin},
	}}, nil
}
