// Package web is the lab's HTTPS side: the identity management server, the KMS,
// and the servers of configuration and group documents, all on one port.
//
// [Start] it, give it documents with [Server.Publish], and point clients at it
// with [Server.Configure]. Every request but login and the initial configuration
// needs an access token that is unexpired, has the scope and is the right user's.
package web

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/keys"
)

const (
	issuerPath  = "/idms"
	xcapPath    = "/xcap/"
	initialPath = "/initial-config.xml"

	maxRequest  = 64 << 10
	requestTime = 10 * time.Second
)

// Options configures a server.
type Options struct {
	Listen    netip.AddrPort
	Users     []User
	TokenLife time.Duration        // by default an hour
	Initial   config.InitialConfig // the server fills in its own addresses
}

// User is someone who can log in.
type User struct {
	Name, ID string
	Password config.Secret
	Token    config.Secret // an access token for every scope, which never expires
	KMS      *keys.KMS
	Others   []*keys.KMS // for the certificate cache

	protection kmsxml.Protection
}

// Server is a running server. Its methods are safe for concurrent use, but for
// those that name the SIP loop.
type Server struct {
	url         string
	authority   []byte
	certificate tls.Certificate
	users       map[string]*User // by name
	tokenLife   time.Duration
	signer      *ecdsa.PrivateKey
	http        *http.Server
	serving     sync.WaitGroup

	subscriptions map[*watch.Subscription][]string // with their selectors; the SIP loop owns them

	mu        sync.Mutex
	grants    map[string]grant    // by authorisation code or refresh token
	documents map[string]Document // by unescaped selector
}

// Start makes a certificate authority, and listens.
func Start(opts Options) (*Server, error) {
	authority, certificate, err := newCertificates(opts.Listen.Addr())
	if err != nil {
		return nil, err
	}
	s := &Server{
		authority: authority, certificate: certificate, users: map[string]*User{}, tokenLife: cmp.Or(opts.TokenLife, time.Hour),
		grants: map[string]grant{}, documents: map[string]Document{}, subscriptions: map[*watch.Subscription][]string{},
	}
	if s.signer, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader); err != nil {
		return nil, err
	}
	for i, u := range opts.Users {
		u.protection = kmsxml.Protection{User: u.ID, Transport: kmsxml.SharedKey{ID: uint32(i + 1), Secret: make([]byte, 32)}}
		rand.Read(u.protection.Transport.Secret)
		s.users[u.Name] = &u
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(opts.Listen))
	if err != nil {
		return nil, fmt.Errorf("cannot listen for HTTPS: %w", err)
	}
	s.url = "https://" + listener.Addr().String()
	s.http = &http.Server{
		Handler:     http.MaxBytesHandler(s.routes(opts.Initial), maxRequest),
		ReadTimeout: requestTime, WriteTimeout: requestTime, MaxHeaderBytes: maxRequest, ErrorLog: log.New(io.Discard, "", 0),
	}
	s.serving.Go(func() {
		_ = s.http.Serve(tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}})) // until Close
	})
	return s, nil
}

func (s *Server) routes(initial config.InitialConfig) http.Handler {
	initial.AuthEndpoint, initial.TokenEndpoint = s.Issuer()+"/authorize", s.Issuer()+"/token"
	initial.KMS, initial.CMSRoot, initial.GMSRoot = s.url, s.url+xcapPath, s.url+xcapPath
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+initialPath, Document{contentType: "application/vnd.3gpp.mcptt-ue-init-config+xml", data: initial.Marshal()}.serve)
	mux.HandleFunc("GET "+issuerPath+"/.well-known/openid-configuration", s.serveMetadata)
	mux.HandleFunc("GET "+issuerPath+"/keys", s.serveSigningKeys)
	mux.HandleFunc("GET "+issuerPath+"/authorize", s.authorize)
	mux.HandleFunc("POST "+issuerPath+"/authorize", s.authorize)
	mux.HandleFunc("POST "+issuerPath+"/token", s.serveToken)
	mux.HandleFunc("POST "+kmsxml.BasePath+"{request...}", s.serveKeys)
	mux.HandleFunc("GET "+xcapPath+"{selector...}", s.serveDocument)
	return mux
}

// Close stops the server, and closes its connections.
func (s *Server) Close() {
	_ = s.http.Close() // there is nothing to do about a listener that fails to close
	s.serving.Wait()
}

// InitialURL returns the address of the initial configuration, which leads to the rest.
func (s *Server) InitialURL() string { return s.url + initialPath }

// Issuer returns the OpenID Connect issuer.
func (s *Server) Issuer() string { return s.url + issuerPath }

// Authority returns the certificate that clients must trust, in PEM.
func (s *Server) Authority() []byte { return s.authority }

// Certificate returns the server's own, which the authority has issued for its address.
func (s *Server) Certificate() tls.Certificate { return s.certificate }

// Configure makes a user's client get its token, keys and documents from this
// server. The caller sets tls.ca_file and security.store.
func (s *Server) Configure(cfg *config.Config, name string) {
	u := s.users[name]
	cfg.User.AccessToken, cfg.Security.KeyFiles = "", nil
	cfg.Login.Issuer, cfg.Login.Username, cfg.Login.Password = s.Issuer(), u.Name, u.Password
	cfg.KMS.TransportKey = config.Secret(fmt.Sprintf("%x", u.protection.Transport.Secret))
	cfg.KMS.TransportKeyID = u.protection.Transport.ID
	cfg.Documents = config.Default().Documents
	cfg.Documents.InitialConfig = s.InitialURL()
}
