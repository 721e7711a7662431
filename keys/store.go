package keys

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// A store needs no lock. Each file holds one certificate or key set and is
// replaced whole. A key set's name says under which of the KMS's keys it was
// issued, and it is written before their certificate, so whatever a reader finds
// fits together.
const (
	storeVersion = "1"
	versionFile  = "version"
	rootFile     = "root.xml"
	externalFile = "external-%x.xml"
	keySetFile   = "keys-%x-"

	// keptPeriods is how many past key periods stay, for the group keys made in them.
	keptPeriods = 12
	// leftoverAge is when no other instance can still need a file that we do not.
	leftoverAge = time.Hour
)

// Store keeps one user's keys on disk between runs. Any number of programs may
// use one at the same time, and be killed at any moment.
type Store struct{ dir, user string }

// NewStore returns the store in a folder, which is made at the first Add.
func NewStore(dir, user string) *Store { return &Store{dir, user} }

// Add validates responses in full, as [Ring.Load] describes, and stores what is
// in them. A certificate with new keys for the user's KMS puts the earlier key
// sets out of use. If a response is refused, nothing is stored.
func (s *Store) Add(responses ...Response) error {
	added, err := parseResponses(responses)
	if err != nil {
		return err
	}
	if err := s.checkVersion(); err != nil {
		return err
	}
	// What is stored counts too, so that a revocation stands. Damaged files may be replaced.
	ring, root := NewRing(s.user, 0), s.rootAmong(added)
	_ = s.load(ring, root)
	if err := ring.load(added); err != nil {
		return err
	}
	files, err := s.files(ring.store.Load(), root, added)
	if err != nil {
		return err
	}
	if err := s.write(files); err != nil {
		return fmt.Errorf("cannot write to the key store %s: %w", text.Printable(s.dir), err)
	}
	if c, known := ring.store.Load().certificates[root.KMSURI]; known {
		s.prune(c)
	}
	return nil
}

// rootAmong returns the certificate of the user's own KMS: a new one, else the
// stored one, else the zero value.
func (s *Store) rootAmong(documents []document) kmsxml.Certificate {
	stored, _ := readDocuments([]string{filepath.Join(s.dir, rootFile)}) // load reports it
	for _, d := range slices.Concat(documents, stored) {
		for _, c := range d.Certificates {
			if c.Root || d.Kind == kmsxml.Init {
				c.Root = true
				return c
			}
		}
	}
	return kmsxml.Certificate{}
}

// Load adds the store's keys to a ring. It passes over a damaged file, and names
// it in its error. A store that does not exist is empty.
func (s *Store) Load(r *Ring) error {
	if err := s.checkVersion(); err != nil {
		return err
	}
	return s.load(r, s.rootAmong(nil))
}

func (s *Store) load(r *Ring, root kmsxml.Certificate) error {
	entries, err := os.ReadDir(s.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot read the key store: %w", err)
	}
	var documents []document
	var faults []error
	for _, entry := range entries {
		name := entry.Name()
		if name != rootFile && !strings.HasPrefix(name, "external-") && !strings.HasPrefix(name, keySetPrefix(root)) {
			continue
		}
		read, err := readDocuments([]string{filepath.Join(s.dir, name)})
		switch {
		case errors.Is(err, fs.ErrNotExist): // another instance has pruned it
		case err != nil:
			faults = append(faults, err)
		default:
			// Another instance may have just replaced the root.
			read[0].Certificates = slices.DeleteFunc(read[0].Certificates, func(c kmsxml.Certificate) bool {
				return (c.Root || c.KMSURI == root.KMSURI) && keySetPrefix(c) != keySetPrefix(root)
			})
			documents = append(documents, read[0])
		}
	}
	if root.Root {
		documents = slices.Insert(documents, 0, document{"the certificate of the KMS", &kmsxml.Response{Certificates: []kmsxml.Certificate{root}}})
	}
	if r.load(documents) != nil {
		for _, d := range documents {
			faults = append(faults, r.load([]document{d}))
		}
	}
	return cmp.Or(faults...)
}

func (s *Store) checkVersion() error {
	version, err := text.ReadFile(filepath.Join(s.dir, versionFile), 64)
	switch version = strings.TrimSpace(version); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil && version != storeVersion:
		return fmt.Errorf("the key store %s is of version %q, but this mcptt reads only version %s; upgrade mcptt, or use another folder",
			text.Printable(s.dir), version, storeVersion)
	}
	return err
}

func keySetPrefix(c kmsxml.Certificate) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %d %d %x %x", c.KMSURI, c.KeyPeriod, c.KeyOffset, c.PubEncKey, c.PubAuthKey))
	return fmt.Sprintf(keySetFile, sum[:8])
}
