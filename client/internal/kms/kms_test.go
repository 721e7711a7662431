package kms

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

const (
	alice = "sip:alice@example.org"
	base  = "https://kms.example.org/keymanagement/identity/v1/"
)

// sparing is a KMS that gives one key set at a time, and has no certificate cache.
type sparing struct {
	*keys.KMS
	protection kmsxml.Protection
	onlyNow    bool
	asked      []string
}

func (s *sparing) do(_ context.Context, r https.Request) (*https.Response, error) {
	request := strings.TrimPrefix(r.URL, base)
	s.asked = append(s.asked, r.Method+" "+request)
	at, parts := time.Now(), strings.Split(request, "/")
	if len(parts) == 3 && !s.onlyNow {
		ntp, _ := strconv.ParseUint(parts[2], 16, 64)
		at = mikey.Timestamp(ntp).Time()
	}
	data := s.InitResponse(alice, at)
	switch parts[0] {
	case "keyprov":
		data, _ = s.KeyProvResponse(alice, at)
	case "certcache":
		return &https.Response{Status: http.StatusNotFound}, nil
	}
	response, err := kmsxml.Parse(data)
	response.KeySets = response.KeySets[:min(1, len(response.KeySets))]
	return &https.Response{Status: http.StatusOK, Body: s.protection.Seal(response)}, err
}

func newClient(t *testing.T) (*Client, *sparing) {
	t.Helper()
	kms, err := keys.NewKMS("kms.example.org")
	wiretest.OK(t, err)
	s := &sparing{KMS: kms, protection: kmsxml.Protection{User: alice, Transport: kmsxml.HexKey(1, strings.Repeat("ab", 32))}}
	return &Client{Do: s.do, URL: base, Protection: s.protection, Store: keys.NewStore(t.TempDir(), alice), Ring: keys.NewRing(alice, 0)}, s
}

func TestTheNextPeriodIsFetchedAhead(t *testing.T) {
	c, s := newClient(t)
	lacking, err := c.Update(t.Context())
	wiretest.OK(t, errors.Join(lacking, err))
	end := c.Ring.Contents().KeySets[0].To
	stamp := strings.ToUpper(strconv.FormatInt(mikey.NTPSeconds(end), 16)) + "00000000"
	wiretest.Equal(t, s.asked, []string{"POST init", "POST keyprov", "POST keyprov/sip%3Aalice%40example.org/" + stamp, "POST certcache"})

	restarted := keys.NewRing(alice, 0)
	wiretest.OK(t, c.Store.Load(restarted))
	wiretest.OK(t, restarted.Check(end))
}

func TestAKMSThatGivesNoKeysAhead(t *testing.T) {
	c, s := newClient(t)
	s.onlyNow = true
	lacking, err := c.Update(t.Context())
	wiretest.OK(t, err)
	wiretest.Refused(t, lacking, "no keys for after")
	wiretest.Equal(t, c.Due().Before(c.Ring.Contents().KeySets[0].To), true)
}

func TestUnprotectedAnswersAreRefused(t *testing.T) {
	for want, p := range map[string]kmsxml.Protection{
		"not signed":  {},
		"another key": {User: alice, Transport: kmsxml.HexKey(1, strings.Repeat("cd", 32))},
	} {
		c, s := newClient(t)
		s.protection = p
		_, err := c.Update(t.Context())
		wiretest.Refused(t, err, want)
		wiretest.Equal(t, c.Ring.Contents(), keys.Contents{})
	}
}
