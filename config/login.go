package config

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Login says how to get an access token (TS 33.180 annex B).
type Login struct {
	Method LoginMethod // by default it follows from what else is set
	// Issuer is the OpenID Connect issuer, whose metadata gives the endpoints and
	// the keys that sign ID tokens.
	Issuer                      string
	AuthEndpoint, TokenEndpoint string // by default the issuer's, else the initial configuration's
	ClientID                    string
	ClientSecret                Secret
	RedirectURI                 string // as registered for the client; nothing is sent there
	Scope                       string
	ACR                         string // acr_values
	Username                    string // by default the user part of the MCPTT ID
	Password                    Secret
}

// LoginMethod is how the user gets through the identity server's pages.
type LoginMethod string

// The methods.
const (
	LoginToken LoginMethod = "token" // no login: User.AccessToken, if any, is used
	LoginForm  LoginMethod = "form"  // the client fills in name and password
	LoginPaste LoginMethod = "paste" // the user has a browser, and pastes the address at which it ends
)

// KMS says where the user's keys come from (TS 33.180 annex D).
type KMS struct {
	// URL is the server's address, or Disabled. By default it is the initial
	// configuration's, unless there are key files.
	URL string
	// The transport key (TrK) and the integrity key (InK), in hexadecimal.
	TransportKey, IntegrityKey     Secret
	TransportKeyID, IntegrityKeyID uint32
}

// HTTP sets the rules for requests to the identity, key and document servers.
type HTTP struct {
	Timeout    time.Duration
	AllowClear bool // permit http:// beyond loopback
}

// Disabled turns a step off, in place of a server's address or a document.
const Disabled = "off"

const defaultScope = "openid 3gpp:mc:ptt_service 3gpp:mc:ptt_key_management_service " +
	"3gpp:mc:ptt_config_management_service 3gpp:mc:ptt_group_management_service"

func (c *Config) loginMethod() LoginMethod {
	switch {
	case c.User.AccessToken != "":
		return LoginToken
	case c.Login.Password != "":
		return LoginForm
	case c.Login.Issuer != "" || c.Login.AuthEndpoint != "" || IsURL(c.Documents.InitialConfig):
		return LoginPaste
	}
	return LoginToken
}

// StoreDir returns the folder that keeps the user's keys and login between runs.
func (c *Config) StoreDir() (string, error) {
	dir := c.Security.Store
	if dir == "" {
		base, err := os.UserConfigDir()
		if err != nil {
			return "", &keyError{"security.store", fmt.Errorf("it has no default, as %w; name a folder", err)}
		}
		dir = filepath.Join(base, "mcptt", "store")
	}
	return filepath.Join(dir, url.PathEscape(strings.TrimPrefix(c.User.MCPTTID, "sip:"))), nil
}

// IsURL reports whether a setting names a web server, rather than a file.
func IsURL(s string) bool {
	s = strings.ToLower(s)
	return strings.HasPrefix(s, "https://") || strings.HasPrefix(s, "http://")
}

// parseURL adds a missing scheme, and lowers the case of scheme and host.
func parseURL(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	if !strings.Contains(s, "://") {
		s = "https://" + s
	}
	_, rest, _ := strings.Cut(s, "://")
	authority, _, _ := strings.Cut(rest, "/")
	switch u, err := url.Parse(s); {
	case strings.Contains(authority, "@"):
		return "", errors.New("it must not hold a user or password; those go in login.username and login.password")
	case err != nil || !IsURL(s) || u.Hostname() == "" || strings.ContainsAny(s, " #"):
		return "", fmt.Errorf(`%s is not a web address; write it like "https://mcptt.example.org/path"`, quote(s))
	default:
		return u.Scheme + "://" + strings.ToLower(authority) + rest[len(authority):], nil
	}
}

func parseURLOrOff(s string) (string, error) {
	if strings.EqualFold(s, Disabled) {
		return Disabled, nil
	}
	return parseURL(s)
}

// parseDocumentSource reads a path, a URL or "off".
func parseDocumentSource(s string) (string, error) {
	if strings.Contains(s, "://") || strings.EqualFold(s, Disabled) {
		return parseURLOrOff(s)
	}
	return s, nil
}

func parseRedirectURI(s string) (string, error) {
	if u, err := url.Parse(s); err != nil || u.Scheme == "" {
		return "", fmt.Errorf(`%s is not an absolute URI; write it as it is registered, like "http://127.0.0.1/callback"`, quote(s))
	}
	return s, nil
}

func parseSelector(s string) (string, error) {
	rest := strings.NewReplacer("{id}", "", "{index}", "").Replace(s)
	if strings.ContainsAny(rest, "{} ?#") || strings.Contains(s, "://") {
		return "", fmt.Errorf("%s is not a path below the XCAP root, with {id} and {index} as its only variables", quote(s))
	}
	return strings.TrimPrefix(s, "/"), nil
}

func notEmpty(s string) (string, error) {
	if s == "" {
		return "", errors.New("it is empty; give a value, or leave the key out")
	}
	return s, nil
}

func keyID(field *uint32) value {
	return bare(scalar(field, func(s string) (uint32, error) {
		digits, hex := strings.CutPrefix(strings.ToLower(s), "0x")
		base := 10
		if hex {
			base = 16
		}
		n, err := strconv.ParseUint(digits, base, 32)
		if err != nil {
			return 0, fmt.Errorf("%s is not a 32-bit number; write it like 17 or 0x11", quote(s))
		}
		return uint32(n), nil
	}, func(n uint32) string { return strconv.FormatUint(uint64(n), 10) }))
}
