package keys

import (
	"fmt"
	"maps"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// document is a KMS response and what errors call it.
type document struct {
	name string
	*kmsxml.Response
}

// LoadFiles is [Ring.Load] for files of up to 1 MiB each. Errors name the file.
func (r *Ring) LoadFiles(paths ...string) error {
	documents, err := readDocuments(paths)
	if err != nil {
		return err
	}
	return r.load(documents)
}

func readDocuments(paths []string) ([]document, error) {
	documents := make([]document, len(paths))
	for i, path := range paths {
		content, err := text.ReadFile(path, kmsxml.MaxSize)
		if err != nil {
			return nil, err
		}
		if documents[i], err = parseDocument(text.Printable(path), []byte(content)); err != nil {
			return nil, err
		}
	}
	return documents, nil
}

// Load adds the init, keyprov and certcache responses of a KMS (TS 33.180
// annex D), in any order. A key set needs its KMS's certificate, from this call
// or an earlier one. After an error the ring is as it was.
//
// The certificates are trusted as given. Key sets are validated against them;
// the slow half of that waits until first use for all but one set of each call.
// Key sets of other users are passed over. A certificate with new keys replaces
// an earlier call's, and the key sets issued under that are dropped.
func (r *Ring) Load(documents ...[]byte) error {
	responses := make([]Response, len(documents))
	for i, data := range documents {
		responses[i] = Response{fmt.Sprintf("KMS response %d", i+1), data}
	}
	return r.LoadResponses(responses...)
}

// Response is an init, keyprov or certcache response of a KMS.
type Response struct {
	Name string // what errors call it
	Data []byte
}

// LoadResponses is [Ring.Load] for responses that have names.
func (r *Ring) LoadResponses(responses ...Response) error {
	documents, err := parseResponses(responses)
	if err != nil {
		return err
	}
	return r.load(documents)
}

func parseResponses(responses []Response) (documents []document, err error) {
	documents = make([]document, len(responses))
	for i, r := range responses {
		if documents[i], err = parseDocument(text.Printable(r.Name), r.Data); err != nil {
			return nil, err
		}
	}
	return documents, nil
}

func parseDocument(name string, data []byte) (document, error) {
	response, err := kmsxml.Parse(data)
	if err != nil {
		return document{}, fmt.Errorf("%s: %w; give an init, keyprov or certcache response as the KMS sent it", name, err)
	}
	if refusal := response.Error; refusal != nil {
		return document{}, fmt.Errorf("%s: the KMS refused the request with error %.20q, %.200q; settle that and fetch the response again",
			name, refusal.Code, refusal.Message)
	}
	return document{name, response}, nil
}

func (r *Ring) load(documents []document) error {
	r.loading.Lock()
	defer r.loading.Unlock()
	next := *r.store.Load()
	next.certificates, next.sets = maps.Clone(next.certificates), maps.Clone(next.sets)
	l := loader{store: &next, origins: map[string]string{}}
	if err := l.addCertificates(documents); err != nil {
		return err
	}
	for _, d := range documents {
		if err := l.addKeySets(d); err != nil {
			return err
		}
	}
	if l.soonest != nil {
		if err := l.soonest.validate(); err != nil {
			return err
		}
	}
	r.store.Store(&next)
	return nil
}

// loader fills a store that no ring points to yet.
type loader struct {
	*store
	origins map[string]string // the document of each certificate added, by KMS URI
	soonest *keySet           // of those added: the current one, or else the first
}

func (l *loader) addCertificates(documents []document) error {
	for _, d := range documents {
		for _, c := range d.Certificates {
			if err := l.addCertificate(d.name, c); err != nil {
				return fmt.Errorf("%s: %w", d.name, err)
			}
		}
	}
	return nil
}

func (l *loader) addCertificate(source string, c kmsxml.Certificate) error {
	added, err := newCertificate(c)
	if err != nil {
		return fmt.Errorf("%w; fetch the response again", err)
	}
	old, known := l.certificates[c.KMSURI]
	origin, repeated := l.origins[c.KMSURI]
	switch {
	case known && old.sameKeys(added):
		added.authority = old.authority
		added.document.Validity = renewed(old.document.Validity, c.Validity)
	case repeated:
		return fmt.Errorf("its certificate of KMS %q differs from the one in %s; keep only the newer", c.KMSURI, origin)
	case c.KMSURI == l.home && !c.Root:
		return fmt.Errorf("it has an external certificate with other keys for our own KMS %q; fetch the init response again", c.KMSURI)
	case c.KMSURI == l.home:
		clear(l.sets)
	}
	l.certificates[c.KMSURI], l.origins[c.KMSURI] = added, source
	return nil
}

func (l *loader) addKeySets(d document) error {
	found := false
	for _, set := range d.KeySets {
		if set.UserURI != l.user {
			continue
		}
		found = true
		if err := l.addKeySet(d.name, set); err != nil {
			return err
		}
	}
	if !found && len(d.KeySets) > 0 {
		return fmt.Errorf("%s: its keys are for %.200q, not for %q; use that user's keyprov response, or spell the MCPTT ID as the KMS does",
			d.name, d.KeySets[0].UserURI, l.user)
	}
	return nil
}

func (l *loader) addKeySet(source string, set kmsxml.KeySet) error {
	c, err := l.issuer(source, set)
	if err != nil {
		return err
	}
	if l.home != "" && l.home != set.KMSURI {
		return fmt.Errorf("%s: its keys come from KMS %q, but others from %q; keep the keys of one KMS only", source, set.KMSURI, l.home)
	}
	added, err := newKeySet(source, c.authority, set)
	if err != nil {
		return err
	}
	if old, ok := l.sets[set.KeyPeriodNo]; ok {
		added.validity = renewed(old.validity, set.Validity)
	}
	l.home, l.sets[set.KeyPeriodNo] = set.KMSURI, added
	if current, err := c.periodAt(time.Now()); l.soonest == nil || err == nil && current == set.KeyPeriodNo {
		l.soonest = added
	}
	return nil
}

func (s *store) issuer(source string, set kmsxml.KeySet) (certificate, error) {
	c, ok := s.certificates[set.KMSURI]
	if !ok {
		return c, fmt.Errorf("%s: its keys come from KMS %.200q, whose certificate is missing; load that KMS's init response with it", source, set.KMSURI)
	}
	return c, nil
}

// renewed joins two statements about the same keys, so that their order does
// not matter: the widest dates count, and a revocation stands.
func renewed(a, b kmsxml.Validity) kmsxml.Validity {
	if !a.To.IsZero() && (b.To.IsZero() || b.To.After(a.To)) {
		a.To = b.To
	}
	if b.From.Before(a.From) {
		a.From = b.From
	}
	a.Revoked = a.Revoked || b.Revoked
	return a
}
