package web

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/xcap"
)

// Document is one XCAP document. Make it with Profile, Service or Group.
type Document struct {
	selector, contentType string
	data                  []byte
	scope                 Scope
	readers               []string // MCPTT IDs; nil for every user
}

// Profile returns a user profile, which only that user may read.
func Profile(p *config.Profile) Document {
	return Document{xcap.UserProfile.Selector(p.MCPTTID, 0), "application/vnd.3gpp.mcptt-user-profile+xml", p.Marshal(), ScopeDocuments, []string{p.MCPTTID}}
}

// Service returns the service configuration, which every user may read.
func Service(c config.ServiceConfig) Document {
	return Document{xcap.ServiceConfig.Selector("", 0), "application/vnd.3gpp.mcptt-service-config+xml", c.Marshal(), ScopeDocuments, nil}
}

// Group returns a group document, which its members may read.
func Group(g *config.Group) Document {
	members := []string{}
	for _, m := range g.Members {
		members = append(members, m.ID)
	}
	return Document{xcap.Group.Selector(g.ID, 0), "application/vnd.oma.poc.groups+xml", g.Marshal(), ScopeGroups, members}
}

func (d Document) etag() string {
	sum := sha256.Sum256(d.data)
	return fmt.Sprintf("%x", sum[:8])
}

func (d Document) admits(u *User) bool { return d.readers == nil || slices.Contains(d.readers, u.ID) }

func (d Document) serve(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", d.contentType)
	w.Header().Set("ETag", `"`+d.etag()+`"`)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(d.data))
}

func plain(selector string) string {
	unescaped, _ := url.PathUnescape(selector)
	return unescaped
}

func (s *Server) document(selector string) (Document, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	d, found := s.documents[selector]
	return d, found
}

func (s *Server) serveDocument(w http.ResponseWriter, r *http.Request) {
	d, found := s.document(r.PathValue("selector"))
	if !found {
		d.scope = ScopeDocuments
	}
	switch u := s.admit(w, r, d.scope); {
	case u == nil:
	case !found:
		http.NotFound(w, r)
	case !d.admits(u):
		refuseOtherUser(w)
	default:
		d.serve(w, r)
	}
}

// Publish adds or replaces a document, and tells its subscribers. If there can be
// any, call it on the SIP loop.
func (s *Server) Publish(d Document) {
	s.mu.Lock()
	s.documents[plain(d.selector)] = d
	s.mu.Unlock()
	for subscription, selectors := range s.subscriptions {
		if slices.Contains(selectors, d.selector) {
			subscription.Notify(s.versions(d.selector))
		}
	}
}

// Subscribe takes a user's SUBSCRIBE to documents (TS 24.484 6.3.13), on the SIP
// loop. It returns false, and leaves the request alone, if that names none that
// the server has.
func (s *Server) Subscribe(name string, in *sipua.Incoming, accept watch.Accept) bool {
	wanted, _, _ := xcap.SubscriptionFrom(in.Body)
	info, _, _ := mcpttinfo.From(in.Body)
	var selectors []string
	for _, selector := range wanted {
		d, found := s.document(plain(selector))
		switch {
		case !found || slices.Contains(selectors, d.selector):
		case !s.Accepts(name, info.AccessToken, d.scope) || !d.admits(s.users[name]):
			in.Respond(403, sipua.Message{})
			return true
		default:
			selectors = append(selectors, d.selector)
		}
	}
	if len(selectors) == 0 {
		return false
	}
	var subscription *watch.Subscription
	if subscription = accept(sipua.NotifierHandler{
		State: func() sipua.Message { return s.versions(selectors...) },
		Ended: func() { delete(s.subscriptions, subscription) },
	}); subscription != nil {
		s.subscriptions[subscription] = selectors
	}
	return true
}

func (s *Server) versions(selectors ...string) sipua.Message {
	diff := xcap.Diff{Root: s.url + xcapPath}
	for _, selector := range selectors {
		d, _ := s.document(plain(selector))
		diff.Documents = append(diff.Documents, xcap.Document{Selector: selector, ETag: d.etag()})
	}
	return sipua.Message{}.WithBody(diff.Part())
}
