package documents

import (
	"bytes"
	"context"
	"fmt"
	"net/http"

	"github.com/mcptt/mcptt/client/internal/https"
)

// place is where a document may be. The selector is "" outside an XCAP root.
type place struct{ url, selector string }

// document is one document on a server, and the version of it that we have.
type document struct {
	name, key string  // for messages
	places    []place // in the order to try; once it is found, only that one
	etag      string
	data      []byte
}

// fetch gives the document to parse, if it has changed.
func (d *document) fetch(ctx context.Context, do https.Doer, parse func([]byte) error) (changed bool, err error) {
	response, err := d.find(ctx, do)
	if err != nil {
		return false, fmt.Errorf("cannot get %s: %w", d.name, err)
	}
	switch url := https.WithoutQuery(d.places[0].url); response.Status {
	case http.StatusOK:
	case http.StatusNotModified:
		return false, nil
	case http.StatusUnauthorized, http.StatusForbidden:
		return false, fmt.Errorf("the server refused %s (%s); check the access token, its scope and user.mcptt_id", d.name, response.Refusal())
	case http.StatusNotFound:
		return false, fmt.Errorf(`%s is not at %s; check the paths under [documents], try server.xcap_variants = true, or set %s = "off"`, d.name, url, d.key)
	default:
		return false, fmt.Errorf("cannot get %s: %s answered %s; try again later", d.name, url, response.Refusal())
	}
	if changed = d.data == nil || !bytes.Equal(d.data, response.Body); changed {
		if err := parse(response.Body); err != nil {
			return false, fmt.Errorf("%s from the server is unusable: %s; have it corrected, or check %s", d.name, response.Quote(err.Error()), d.key)
		}
	}
	d.etag, d.data = response.Header.Get("ETag"), response.Body
	return changed, nil
}

func (d *document) find(ctx context.Context, do https.Doer) (response *https.Response, err error) {
	header := http.Header{}
	if d.etag != "" {
		header.Set("If-None-Match", d.etag)
	}
	for _, p := range d.places {
		if response, err = do(ctx, https.Request{URL: p.url, Header: header}); err != nil {
			return nil, err
		} else if response.Status != http.StatusNotFound {
			d.places = []place{p}
			break
		}
	}
	return response, nil
}
