// Package https is the HTTP client of login, key management and XCAP. It refuses
// HTTP in clear, bounds time and size, and words failures so that they name the
// remedy and no secret. Start with [New].
package https

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"time"
)

const (
	maxBody      = 4 << 20
	maxRedirects = 5
)

// Options configures a client. Only Timeout is required.
type Options struct {
	TLS      *tls.Config
	Resolver *net.Resolver
	Timeout  time.Duration // for each request
	// AllowClear permits http:// beyond loopback.
	AllowClear bool
	// Verified is told of each server's certificate, once.
	Verified func(host string, certificate *x509.Certificate)
}

// Client makes requests. It is safe for concurrent use.
type Client struct {
	opts      Options
	transport *http.Transport

	mu    sync.Mutex
	seen  map[string]bool
	clock Clock
}

// Clock compares our time with a server's.
type Clock struct {
	Host  string        // "" if no server has told the time
	Ahead time.Duration // how far ours is ahead, to the second
}

// New returns a client, which honours HTTPS_PROXY and NO_PROXY.
func New(opts Options) *Client {
	return &Client{opts: opts, seen: map[string]bool{}, transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, TLSClientConfig: opts.TLS, IdleConnTimeout: 10 * time.Second,
		DialContext: (&net.Dialer{Resolver: opts.Resolver}).DialContext,
	}}
}

// Close closes the connections that are idle.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Clock returns what the latest response said of the time.
func (c *Client) Clock() Clock {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.clock
}

// Request is what to send. Without a Method it is a GET.
type Request struct {
	Method, URL string
	Token       string // for Authorization: Bearer
	Header      http.Header
	Body        []byte
	// Jar, if not nil, keeps cookies, and leaves redirections to the caller.
	Jar http.CookieJar
}

// Response is a whole response of any status.
type Response struct {
	Status int
	Header http.Header
	Body   []byte

	token string
}

// Doer is [Client.Do], or something that adds a token to it.
type Doer func(context.Context, Request) (*Response, error)

// Do makes a request. An error is an [*Error], unless ctx has ended.
func (c *Client) Do(ctx context.Context, r Request) (*Response, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, bytes.NewReader(r.Body))
	if err != nil {
		return nil, &Error{Other, fmt.Errorf("%.200q is not a URL", WithoutQuery(r.URL))}
	}
	maps.Copy(request.Header, r.Header)
	if r.Token != "" {
		request.Header.Set("Authorization", "Bearer "+r.Token)
	}
	client := c.HTTP()
	if client.Jar = r.Jar; r.Jar != nil {
		client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, Cause(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return &Response{response.StatusCode, response.Header, body, r.Token}, err
}

// HTTP returns the client for libraries. Pass their errors through [Cause].
func (c *Client) HTTP() *http.Client {
	return &http.Client{Transport: c, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects || Origin(next.URL) != Origin(via[0].URL) {
			return &Error{Other, fmt.Errorf("%s redirects to %.200s; if that is right, configure it instead", via[0].URL.Host, WithoutQuery(next.URL.String()))}
		}
		return nil
	}}
}

// RoundTrip implements [http.RoundTripper]. The body has been read when it returns.
func (c *Client) RoundTrip(r *http.Request) (*http.Response, error) {
	host := r.URL.Host
	if r.URL.Scheme == "http" && !c.opts.AllowClear && !loopback(r.URL.Hostname()) {
		return nil, &Error{TLS, fmt.Errorf("http://%s would carry passwords, tokens and keys in clear; use https://, or set http.allow_clear = true", host)}
	}
	ctx, cancel := context.WithTimeout(r.Context(), c.opts.Timeout)
	defer cancel()
	response, err := c.transport.RoundTrip(r.WithContext(ctx))
	var body []byte
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(response.Body, maxBody+1))
		response.Body.Close()
	}
	switch {
	case r.Context().Err() != nil:
		return nil, r.Context().Err()
	case err != nil:
		return nil, explain(host, err, c.opts.Timeout)
	case len(body) > maxBody:
		return nil, &Error{Other, fmt.Errorf("the answer of %s is larger than the limit of %d bytes", host, maxBody)}
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	if c.note(host, response) && c.opts.Verified != nil {
		c.opts.Verified(host, response.TLS.PeerCertificates[0])
	}
	return response, nil
}

// note keeps the server's time, and reports whether its certificate is news.
func (c *Client) note(host string, response *http.Response) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if date, err := http.ParseTime(response.Header.Get("Date")); err == nil && response.Header.Get("Age") == "" {
		c.clock = Clock{host, time.Since(date).Truncate(time.Second)}
	}
	if response.TLS == nil || c.seen[host] {
		return false
	}
	c.seen[host] = true
	return true
}

func loopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Origin returns the scheme, host and port of a URL, in one spelling.
func Origin(u *url.URL) string {
	usual := ":443"
	if u.Scheme == "http" {
		usual = ":80"
	}
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), usual)
}

// WithoutQuery returns a URL fit for a message: its query may hold a secret.
func WithoutQuery(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return address
}

// Cause returns the [*Error] within err if there is one, and drops any URL from it.
func Cause(err error) error {
	if cause, ok := errors.AsType[*Error](err); ok {
		return cause
	}
	if request, ok := errors.AsType[*url.Error](err); ok {
		return request.Err
	}
	return err
}
