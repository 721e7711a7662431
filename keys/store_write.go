package keys

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/text"
)

type storeFile struct {
	name string
	data []byte
}

// files returns what to write, in order, for documents that are in loaded.
func (s *Store) files(loaded *store, root kmsxml.Certificate, documents []document) ([]storeFile, error) {
	files := []storeFile{{versionFile, []byte(storeVersion + "\n")}}
	add := func(name string, r kmsxml.Response) {
		r.UserURI, r.KMSURI, r.Time = s.user, root.KMSURI, time.Now()
		files = append(files, storeFile{name, r.Marshal()})
	}
	for _, d := range documents {
		for _, set := range d.KeySets {
			if set.UserURI != s.user {
				continue
			}
			if set.KMSURI != root.KMSURI {
				return nil, fmt.Errorf("%s: its keys come from KMS %q, which is not this user's; add that KMS's init response with it", d.name, set.KMSURI)
			}
			held := loaded.sets[set.KeyPeriodNo]
			if err := held.validate(); err != nil {
				return nil, err
			}
			set.Validity = held.validity
			add(fmt.Sprint(keySetPrefix(root), set.KeyPeriodNo, ".xml"), kmsxml.Response{Kind: kmsxml.KeyProv, KeySets: []kmsxml.KeySet{set}})
		}
	}
	for _, d := range documents {
		for _, c := range d.Certificates {
			c = loaded.certificates[c.KMSURI].document
			sum := sha256.Sum256([]byte(c.KMSURI))
			name, kind := fmt.Sprintf(externalFile, sum[:8]), kmsxml.CertCache
			if c.Root = c.KMSURI == root.KMSURI; c.Root {
				name, kind = rootFile, kmsxml.Init
			}
			add(name, kmsxml.Response{Kind: kind, Certificates: []kmsxml.Certificate{c}})
		}
	}
	return files, nil
}

func (s *Store) write(files []storeFile) error {
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	for _, f := range files {
		if err := text.WritePrivate(filepath.Join(s.dir, f.name), f.data); err != nil {
			return err
		}
	}
	return nil
}

// prune removes old key sets, those of a KMS's earlier keys, and what a kill has
// left behind. What it fails to remove does no harm.
func (s *Store) prune(root certificate) {
	entries, _ := os.ReadDir(s.dir)
	current, _ := root.periodAt(time.Now())
	for _, entry := range entries {
		name := entry.Name()
		stale := strings.HasPrefix(name, text.TempPrefix) || strings.HasPrefix(name, "keys-")
		if rest, ours := strings.CutPrefix(name, keySetPrefix(root.document)); ours {
			period, err := strconv.ParseUint(strings.TrimSuffix(rest, ".xml"), 10, 63)
			stale = err == nil && period+keptPeriods < current
		}
		if info, err := entry.Info(); stale && err == nil && time.Since(info.ModTime()) > leftoverAge {
			_ = os.Remove(filepath.Join(s.dir, name))
		}
	}
}
