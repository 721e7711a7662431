// Package kms fetches a user's keys from the key management server into a store
// (TS 33.180 5.3 and annex D). Fill in a [Client] and call [Client.Update].
package kms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys"
)

// longestGap is how long revocations and other KMSs' certificates may go unnoticed.
const longestGap = 24 * time.Hour

// Client keeps one user's ring supplied.
type Client struct {
	Do         https.Doer
	URL        string // of the server, with or without kmsxml.BasePath
	Protection kmsxml.Protection
	Store      *keys.Store
	Ring       *keys.Ring
}

// Update fetches the certificates, and keys for this key period and the next.
// What it could not get but can do without, it reports in lacking.
func (c *Client) Update(ctx context.Context) (lacking, err error) {
	root, err := c.ask(ctx, "init", "")
	if err != nil {
		return nil, err
	}
	name, user := root.KMSURI, "keyprov/"+escape(c.Protection.User)
	keySets, err := c.ask(ctx, "keyprov", name)
	if err == nil && len(keySets.KeySets) == 0 {
		keySets, err = c.ask(ctx, user, name)
	}
	if err == nil {
		err = c.keep(root, keySets)
	}
	if err == nil {
		err = c.Ring.Check(time.Now())
	}
	if err != nil {
		return nil, err
	}
	if end := c.periodEnd(); c.Ring.Check(end) != nil {
		if err := c.fetch(ctx, fmt.Sprintf("%s/%016X", user, uint64(mikey.NewTimestamp(end))), name); err != nil || c.Ring.Check(end) != nil {
			lacking = fmt.Errorf("the KMS has given no keys for after %s: %w", end.Format(time.DateTime+" UTC"), cmp.Or(err, c.Ring.Check(end)))
		}
	}
	if err := c.fetch(ctx, "certcache", name); err != nil && !errors.Is(err, errNotOffered) {
		lacking = errors.Join(lacking, fmt.Errorf("users of other KMSs may be out of reach: %w", err))
	}
	return lacking, nil
}

// escape leaves no reserved character, as in the examples of TS 33.180 D.2.
func escape(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }

// periodEnd returns the end of the keys that are in use now, or the present.
func (c *Client) periodEnd() time.Time {
	now := time.Now()
	for _, set := range c.Ring.Contents().KeySets {
		if !now.Before(set.From) && now.Before(set.To) {
			return set.To
		}
	}
	return now
}

// Due returns when to update again: just after this period's end if the next is
// provided for, and otherwise half-way there.
func (c *Client) Due() time.Time {
	end := c.periodEnd()
	wait := time.Until(end)
	if c.Ring.Check(end) != nil {
		wait /= 2
	}
	return time.Now().Add(min(wait, longestGap)).Round(0)
}

func (c *Client) fetch(ctx context.Context, request, name string) error {
	response, err := c.ask(ctx, request, name)
	if err != nil {
		return err
	}
	return c.keep(response)
}

// keep loads the ring from the responses, so a damaged file in the store is no obstacle.
func (c *Client) keep(responses ...*kmsxml.Response) error {
	var named []keys.Response
	for _, r := range responses {
		named = append(named, keys.Response{Name: "the KMS's <" + string(r.Kind) + ">", Data: r.Marshal()})
	}
	if err := c.Store.Add(named...); err != nil {
		return err
	}
	return c.Ring.LoadResponses(named...)
}

var errNotOffered = errors.New("check kms.url")

// ask makes one request of the KMS that has the given name, if that is known.
func (c *Client) ask(ctx context.Context, request, name string) (*kmsxml.Response, error) {
	server := strings.TrimSuffix(strings.TrimSuffix(c.URL, "/")+"/", kmsxml.BasePath)
	server = strings.TrimSuffix(server, "/")
	r := https.Request{Method: http.MethodPost, URL: server + kmsxml.BasePath + request}
	r.Body = c.Protection.SealRequest(kmsxml.Request{UserURI: c.Protection.User, KMSURI: cmp.Or(name, server), Time: time.Now(), URL: r.URL})
	if r.Body != nil {
		r.Header = http.Header{"Content-Type": {"application/xml"}}
	}
	answer, err := c.Do(ctx, r)
	if err != nil {
		return nil, err
	}
	verb, _, _ := strings.Cut(request, "/")
	response, err := c.Protection.Open(answer.Body)
	switch {
	case err == nil && response.Error != nil:
		return nil, fmt.Errorf("the KMS refused %s (%s); check the keys under [kms], and that it knows the user",
			verb, answer.Quote(response.Error.Code+" "+response.Error.Message))
	case answer.Status == http.StatusUnauthorized || answer.Status == http.StatusForbidden:
		return nil, fmt.Errorf("the KMS refused the access token (%s); get a new one, with the scope of key management", answer.Refusal())
	case answer.Status == http.StatusNotFound || answer.Status == http.StatusNotImplemented:
		return nil, fmt.Errorf("%s answered %s; %w", r.URL, answer.Refusal(), errNotOffered)
	case answer.Status != http.StatusOK:
		return nil, fmt.Errorf("the KMS answered %s with %s; try again later", verb, answer.Refusal())
	case err != nil:
		return nil, fmt.Errorf("the KMS's answer to %s is refused: %w; check the settings under [kms]", verb, err)
	case c.Protection.Signs() && !strings.Contains(response.RequestURL, "/"+verb):
		return nil, fmt.Errorf("the KMS's answer to %s was signed for another request; try again", verb)
	}
	return response, nil
}
