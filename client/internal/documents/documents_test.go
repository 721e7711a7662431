package documents

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const (
	profileURL = "https://cms/org.3gpp.mcptt.user-profile/users/sip:alice@example.org/mcptt-user-profile-0.xml"
	serviceURL = "https://cms/org.3gpp.mcptt.service-config/global/service-config.xml"
	groupURL   = "https://gms/x/org.openmobilealliance.groups/global/byGroupID/sip:fire@example.org"
)

type server struct {
	documents map[string][]byte
	statuses  []int
}

func newServer() *server {
	return &server{documents: map[string][]byte{
		profileURL: (&config.Profile{Groups: config.ProfileGroups{IDs: []string{"sip:fire@example.org"}}}).Marshal(),
		serviceURL: config.ServiceConfig{EmergencyPriority: "mcptt.0"}.Marshal(),
		groupURL:   (&config.Group{ID: "sip:fire@example.org", DisplayName: "Fire"}).Marshal(),
	}}
}

func (s *server) do(_ context.Context, r https.Request) (*https.Response, error) {
	data, found := s.documents[r.URL]
	response := &https.Response{Status: http.StatusOK, Body: data, Header: http.Header{"Etag": {fmt.Sprintf(`"%d"`, len(data))}}}
	if !found {
		response = &https.Response{Status: http.StatusNotFound}
	} else if r.Header.Get("If-None-Match") == response.Header.Get("ETag") {
		response = &https.Response{Status: http.StatusNotModified}
	}
	s.statuses = append(s.statuses, response.Status)
	return response, nil
}

func newFetcher(t *testing.T, s *server, settings string) *Fetcher {
	t.Helper()
	cfg, err := config.Parse("a.toml", settings+"\nuser.mcptt_id = 'alice@example.org'\nsip = {proxy = '127.0.0.1', participating_psi = 'a'}")
	wiretest.OK(t, err)
	local, err := cfg.LoadDocuments()
	wiretest.OK(t, err)
	local.Initial.CMSRoot, local.Initial.GMSRoot = "https://cms", "https://gms/x/"
	return New(s.do, cfg, *local)
}

func TestOnlyChangesAreFetched(t *testing.T) {
	s := newServer()
	f := newFetcher(t, s, "")
	first, err := f.Update(t.Context())
	wiretest.OK(t, errors.Join(err, errors.Join(first.Lacking...)))
	wiretest.Equal(t, first.Documents.Service.EmergencyPriority, "mcptt.0")
	wiretest.Equal(t, "https://gms/x/"+first.GMS[0].Selector, groupURL)

	s.documents[groupURL] = (&config.Group{ID: "sip:fire@example.org", DisplayName: "Fire One"}).Marshal()
	s.documents[serviceURL] = []byte("<html>")
	second, err := f.Update(t.Context())
	wiretest.OK(t, err)
	wiretest.Equal(t, s.statuses, []int{200, 200, 200, 304, 200, 200})
	wiretest.Equal(t, second.Changed, []string{"the document of fire"})
	wiretest.Refused(t, errors.Join(second.Lacking...), "the service configuration from the server is unusable")
	wiretest.Equal(t, second.Documents.Service, first.Documents.Service)
	wiretest.Equal(t, []string{first.Documents.Groups[0].DisplayName, second.Documents.Groups[0].DisplayName}, []string{"Fire", "Fire One"})
}

func TestOtherPaths(t *testing.T) {
	s := newServer()
	other := strings.NewReplacer("org.3gpp", "3gpp", "mcptt-user-profile-0.xml", "index").Replace(profileURL)
	s.documents[other] = s.documents[profileURL]
	delete(s.documents, profileURL)
	_, err := newFetcher(t, s, "").Update(t.Context())
	wiretest.Refused(t, err, "the user profile is not at "+profileURL)
	for _, settings := range []string{
		"server.preset = 'mcop'", "documents.profile_path = '3gpp.mcptt.user-profile/users/{id}/index'", "documents.user_profile = '" + other + "'",
	} {
		r, err := newFetcher(t, s, settings).Update(t.Context())
		wiretest.OK(t, err)
		wiretest.Equal(t, len(r.Documents.Groups), 1)
	}
}

func TestStepsCanBeTurnedOff(t *testing.T) {
	for settings, requests := range map[string]int{
		"documents.gms_root = 'off'": 2, "documents.user_profile = 'off'": 1, "documents.cms_root = 'off'": 0,
	} {
		s := newServer()
		_, err := newFetcher(t, s, settings).Update(t.Context())
		wiretest.OK(t, err)
		wiretest.Equal(t, len(s.statuses), requests)
	}
}
