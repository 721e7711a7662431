// Package documents fetches a user's configuration documents by XCAP (TS 24.484
// 6.3, TS 24.481 6.3), each only if its ETag has changed. Start with [FetchInitial]
// and [New].
package documents

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/xcap"
)

// FetchInitial gets the UE initial configuration, which comes before login.
func FetchInitial(ctx context.Context, do https.Doer, url string) (config.InitialConfig, error) {
	d := &document{name: "the initial configuration", key: "documents.initial_config", places: []place{{url: url}}}
	var initial config.InitialConfig
	_, err := d.fetch(ctx, do, func(data []byte) (err error) {
		initial, err = config.ParseInitialConfig(data)
		return err
	})
	return initial, err
}

// Fetcher keeps the documents up to date. One goroutine at a time may use it.
type Fetcher struct {
	do               https.Doer
	cfg              *config.Config
	gms              string // the XCAP root, or ""
	docs             config.Documents
	local            []*config.Group
	profile, service *document // nil if it is not fetched
	groups           map[string]*groupDocument
}

type groupDocument struct {
	*document
	group *config.Group
}

// New returns a fetcher of the documents that cfg neither has in files nor turns
// off. It starts from those in local.
func New(do https.Doer, cfg *config.Config, local config.Documents) *Fetcher {
	paths := cfg.Documents
	f := &Fetcher{do: do, cfg: cfg, docs: local, local: local.Groups, groups: map[string]*groupDocument{}}
	f.gms = root(paths.GMSRoot, local.Initial.GMSRoot)
	cms := root(paths.CMSRoot, local.Initial.CMSRoot)
	f.profile = f.locate("the user profile", "documents.user_profile", paths.UserProfile, cms, paths.ProfilePath, cfg.User.MCPTTID)
	f.service = f.locate("the service configuration", "documents.service_config", paths.ServiceConfig, cms, paths.ServicePath, cfg.User.MCPTTID)
	return f
}

func root(setting, initial string) string {
	if found := cmp.Or(setting, initial); config.IsURL(found) {
		return strings.TrimSuffix(found, "/") + "/"
	}
	return ""
}

func (f *Fetcher) locate(name, key, setting, root, path, id string) *document {
	d := &document{name: name, key: key}
	if config.IsURL(setting) {
		d.places = []place{{url: setting}}
		return d
	} else if setting != "" || root == "" {
		return nil
	}
	templates := []xcap.Template{xcap.Template(path)}
	if f.cfg.Server.Deviations().XCAPVariants {
		templates = append(templates, templates[0].Variants()...)
	}
	for _, t := range templates {
		selector := t.Selector(id, f.cfg.Documents.ProfileIndex)
		d.places = append(d.places, place{root + selector, selector})
	}
	return d
}

// Idle reports whether there is nothing to fetch.
func (f *Fetcher) Idle() bool { return f.profile == nil && f.service == nil && f.gms == "" }

// Result is the outcome of an update.
type Result struct {
	Documents *config.Documents // never changed afterwards
	Changed   []string          // the names of the documents that are new
	Lacking   []error           // about those that a client can do without
	CMS, GMS  []xcap.Document   // what to subscribe to at each server
}

// Update fetches what has changed. A document that it cannot get stays as it was.
// Only the lack of the user profile is an error, and then there is no result.
func (f *Fetcher) Update(ctx context.Context) (r Result, err error) {
	do := givingUp(f.do)
	get := func(d *document, versions *[]xcap.Document, parse func([]byte) error) error {
		if d == nil {
			return nil
		}
		changed, err := d.fetch(ctx, do, parse)
		if changed {
			r.Changed = append(r.Changed, d.name)
		}
		if selector := d.places[0].selector; selector != "" {
			*versions = append(*versions, xcap.Document{Selector: selector, ETag: strings.Trim(strings.TrimPrefix(d.etag, "W/"), `"`)})
		}
		return err
	}
	if err := get(f.profile, &r.CMS, into(&f.docs.Profile, config.ParseProfile)); err != nil {
		return r, err
	}
	lacking := []error{get(f.service, &r.CMS, into(&f.docs.Service, config.ParseServiceConfig))}
	f.docs.Groups = slices.Clone(f.local)
	for _, id := range f.wantedGroups() {
		g := f.groups[id]
		if g == nil {
			g = &groupDocument{document: f.locate("the document of "+f.cfg.Name(id), "documents.gms_root", "", f.gms, f.cfg.Documents.GroupPath, id)}
			f.groups[id] = g
		}
		err := get(g.document, &r.GMS, into(&g.group, config.ParseGroup))
		if lacking = append(lacking, err); g.group != nil {
			f.docs.Groups = append(f.docs.Groups, g.group)
		}
	}
	r.Documents, r.Lacking = new(f.docs), slices.DeleteFunc(lacking, func(err error) bool { return err == nil })
	return r, ctx.Err()
}

// givingUp stops asking a server that cannot be reached, as each of many
// documents would take as long to fail.
func givingUp(do https.Doer) https.Doer {
	failures := map[string]error{}
	return func(ctx context.Context, r https.Request) (response *https.Response, err error) {
		_, rest, _ := strings.Cut(r.URL, "://")
		host, _, _ := strings.Cut(rest, "/")
		if failures[host] == nil {
			response, failures[host] = do(ctx, r)
		}
		return response, failures[host]
	}
}

// into stores what parse returns, unless that is an error.
func into[T any](field *T, parse func([]byte) (T, error)) func([]byte) error {
	return func(data []byte) error {
		parsed, err := parse(data)
		if err == nil {
			*field = parsed
		}
		return err
	}
}

// wantedGroups returns the user's groups that have no document in a file.
func (f *Fetcher) wantedGroups() (ids []string) {
	if f.gms == "" {
		return nil
	}
	for _, name := range slices.Concat(f.cfg.User.Groups, f.docs.Profile.Groups.Implicit, f.docs.Profile.Groups.IDs) {
		id, err := f.cfg.Resolve(name)
		if err == nil && !slices.Contains(ids, id) && !slices.ContainsFunc(f.local, func(g *config.Group) bool { return g.ID == id }) {
			ids = append(ids, id)
		}
	}
	return ids
}
