package client

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client/internal/documents"
	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/xcap"
)

// documentPoll is how often documents are checked without a notice of change.
const documentPoll = time.Hour

// documentWatch follows the documents of one server (TS 24.484 6.3.13).
type documentWatch struct {
	held         []xcap.Document
	subscription *sipua.Lease
	authorised   bool // so that subscribing is possible
}

func (c *Client) getDocuments(ctx context.Context, docs *config.Documents) error {
	p := &c.provisioning
	fetcher := documents.New(p.session.Load().Do, c.cfg, *docs)
	result, err := fetcher.Update(ctx)
	if err == nil {
		err = c.useDocuments(result)
	}
	if err != nil {
		return webError(StepDocuments, err)
	}
	for _, lack := range result.Lacking {
		c.notice("%v", lack)
	}
	if fetcher.Idle() {
		return nil
	}
	if len(result.Changed) > 0 {
		c.stepDone(StepDocuments, "fetched %s", strings.Join(result.Changed, ", "))
	}
	c.keep(renewal{
		what: "the documents", failed: slices.ContainsFunc(result.Lacking, unreachable),
		asked: p.renewDocuments, due: func() time.Time { return time.Now().Add(documentPoll).Round(0) },
		renew: func(ctx context.Context) error {
			result, err := fetcher.Update(ctx)
			if result.Documents != nil {
				err = errors.Join(err, c.useDocuments(result))
				for _, name := range result.Changed {
					c.notice("%s has changed", name)
				}
			}
			if i := slices.IndexFunc(result.Lacking, unreachable); i >= 0 {
				return result.Lacking[i]
			}
			return err
		},
	})
	return nil
}

func unreachable(err error) bool { return errors.As(err, new(*https.Error)) }

func (c *Client) useDocuments(r documents.Result) error {
	err := errClosed
	c.loop.Do(func() {
		c.docs = r.Documents
		err = c.listGroups()
		c.watch(&c.provisioning.cms, c.cfg.Documents.CMSPSI, r.CMS, false)
		c.watch(&c.provisioning.gms, c.cfg.SIP.GroupPSI, r.GMS, false)
	})
	return err
}

// provisioned follows each new service authorisation.
func (c *Client) provisioned() {
	p := &c.provisioning
	c.watch(&p.cms, c.cfg.Documents.CMSPSI, p.cms.held, true)
	c.watch(&p.gms, c.cfg.SIP.GroupPSI, p.gms.held, true)
}

// watch notes the versions held, and subscribes anew after an authorisation or if
// the documents are others than before.
func (c *Client) watch(w *documentWatch, psi string, held []xcap.Document, authorised bool) {
	same := slices.EqualFunc(w.held, held, func(a, b xcap.Document) bool { return a.Selector == b.Selector })
	w.held, w.authorised = held, w.authorised || authorised
	if same && !authorised || !w.authorised || !c.cfg.Documents.Subscribe || c.life == stopping {
		return
	}
	if w.subscription != nil {
		w.subscription.End(func() {})
		w.subscription = nil
	}
	if len(held) == 0 {
		return
	}
	var selectors xcap.Subscription
	for _, d := range held {
		selectors = append(selectors, d.Selector)
	}
	told, subject := false, "the profile and configuration documents"
	if w == &c.provisioning.gms {
		subject = "the group documents"
	}
	w.subscription = c.subscribe(psi, xcap.Event, xcap.ContentType, noMessage, sipua.LeaseHandler{
		Body: func(bool) body.Parts {
			return body.Parts{mcpttinfo.Info{AccessToken: c.accessToken()}.Part(), selectors.Part()}
		},
		Report: func(r *sipua.Response) {
			if !r.OK() && r.Err == nil && !told {
				told = true
				c.notice("%s will not announce changes to %s (%s); they are checked every hour", psi, subject, describe(r))
			}
		},
		Notify: func(m sipua.Message) {
			if diff, _, err := xcap.From(m.Body); err != nil || slices.ContainsFunc(diff.Documents, w.lacks) {
				askFor(c.provisioning.renewDocuments)
			}
		},
	})
}

func (w *documentWatch) lacks(announced xcap.Document) bool {
	return !slices.ContainsFunc(w.held, func(d xcap.Document) bool {
		return xcap.Same(d.Selector, announced.Selector) && d.ETag == announced.ETag
	})
}

// unsubscribeDocuments ends the subscriptions, among our goodbyes.
func (c *Client) unsubscribeDocuments() {
	c.endLease(c.provisioning.cms.subscription)
	c.endLease(c.provisioning.gms.subscription)
}
