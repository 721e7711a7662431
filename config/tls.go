package config

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// TLS says whom to trust and how to prove who we are, for SIP and HTTPS alike.
// The files are PEM.
type TLS struct {
	CAFile      string // the authorities to trust; by default the system's
	Certificate string // ours, followed by any intermediate ones
	Key         string // by default it is in the file of Certificate
	ServerName  string // what the SIP server's certificate must name; by default the proxy's host
}

// Load reads the files. The result has no ServerName, as that differs from one
// server to the next. An error names the key.
func (t TLS) Load() (*tls.Config, error) {
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if t.CAFile != "" {
		authorities, err := readPEM("tls.ca_file", t.CAFile)
		if err != nil {
			return nil, err
		}
		if c.RootCAs = x509.NewCertPool(); !c.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, &keyError{"tls.ca_file", fmt.Errorf("%s holds no certificate; name the authority's certificate, in PEM", text.Printable(t.CAFile))}
		}
	}
	if t.Certificate != "" {
		ours, err := t.loadCertificate()
		if err != nil {
			return nil, err
		}
		c.Certificates = []tls.Certificate{ours}
	}
	return c, nil
}

func (t TLS) loadCertificate() (tls.Certificate, error) {
	chain, err := readPEM("tls.certificate", t.Certificate)
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := readPEM("tls.key", cmp.Or(t.Key, t.Certificate))
	if err != nil {
		return tls.Certificate{}, err
	}
	if s := string(key); strings.Contains(s, "BEGIN ENCRYPTED") || strings.Contains(s, "4,ENCRYPTED") {
		return tls.Certificate{}, &keyError{"tls.key", errors.New(`it is under a passphrase; write a copy without one, with "openssl pkey"`)}
	}
	ours, err := tls.X509KeyPair(chain, key)
	if err != nil {
		cause := strings.TrimPrefix(err.Error(), "tls: ")
		return ours, &keyError{"tls.certificate", fmt.Errorf("%s; name a certificate here and its private key in tls.key", text.Printable(cause))}
	}
	return ours, nil
}

func readPEM(key, path string) ([]byte, error) {
	s, err := text.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, &keyError{key, fmt.Errorf(`%w (it must be PEM, to which "openssl x509 -inform der" converts)`, err)}
	}
	lines := strings.Split(s, "\n")
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	return []byte(strings.Join(lines, "\n")), nil
}
