package lab

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys"
)

// The files in a user's folder.
const (
	profileFile   = "user-profile.xml"
	initialFile   = "initial-config.xml"
	serviceFile   = "service-config.xml"
	initFile      = "kms-init.xml"
	keyProvFile   = "kms-keyprov.xml"
	certCacheFile = "kms-certcache.xml"
)

// ConfigPath returns the configuration file of a user.
func (l *Lab) ConfigPath(name string) string { return filepath.Join(l.dir, name+".toml") }

// provision makes the KMSs, and writes every user's files. The lab then drops
// the KMSs, so nothing in it can open an I_MESSAGE from one user to another.
func (l *Lab) provision(users []User) error {
	servers, own := map[string]*keys.KMS{}, map[string]account.Servers{}
	files := map[string][]byte{} // those that belong to no one user
	for _, g := range l.groups {
		files[groupPath(g)] = g.Marshal()
	}
	for _, u := range users {
		err := l.checkReplaceable(u.Name)
		if err == nil && servers[u.KMS] == nil {
			servers[u.KMS], own[u.KMS], err = newKMS(u.KMS, files)
		}
		if err != nil {
			return err
		}
		l.users[u.Name].Servers = own[u.KMS]
	}
	var writing sync.WaitGroup
	errs, workers := make([]error, len(users)), runtime.GOMAXPROCS(0)
	for first := range workers {
		writing.Go(func() {
			for i := first; i < len(users); i += workers {
				errs[i] = l.writeUser(users[i], servers)
			}
		})
	}
	writing.Wait()
	if err := cmp.Or(cmp.Or(errs...), writeFiles(l.dir, files)); err != nil {
		return fmt.Errorf("the lab cannot write its users' files; choose a folder that you can write to: %w", err)
	}
	return nil
}

// newKMS also issues the keys of the lab's own identities. They have keys under
// every KMS, so that no client needs to be told of another KMS for them. Those
// that open client-server keys are added to files, for decoding captures.
func newKMS(name string, files map[string][]byte) (*keys.KMS, account.Servers, error) {
	kms, err := keys.NewKMS(kmsURI(name))
	if err != nil {
		return nil, account.Servers{}, err
	}
	ring := func(psi string) *keys.Ring {
		id, now := account.URI(psi), time.Now()
		r := keys.NewRing(id, 0)
		keySets, failure := kms.KeyProvResponse(id, now)
		if failure == nil {
			failure = r.Load(kms.InitResponse(id, now), keySets)
		}
		if psi == account.ParticipatingPSI {
			files[path.Join(psi, strings.TrimPrefix(name+"."+keyProvFile, "."))] = keySets
		}
		err = cmp.Or(err, failure)
		return r
	}
	own := account.Servers{Participating: ring(account.ParticipatingPSI), Groups: ring(account.GroupPSI)}
	return kms, own, err
}

// checkReplaceable protects a configuration file that no lab wrote.
func (l *Lab) checkReplaceable(name string) error {
	_, err := os.Lstat(l.ConfigPath(name))
	if _, keysErr := os.Lstat(filepath.Join(l.dir, name, keyProvFile)); err == nil && errors.Is(keysErr, fs.ErrNotExist) {
		return fmt.Errorf("%s was not written by a lab; move it away, or choose another folder", text.Printable(l.ConfigPath(name)))
	}
	return nil
}

func (l *Lab) writeUser(u User, servers map[string]*keys.KMS) error {
	user, own, now := l.users[u.Name], servers[u.KMS], time.Now()
	var others []*keys.KMS
	for _, kms := range servers {
		if kms != own {
			others = append(others, kms)
		}
	}
	keySets, err := own.KeyProvResponse(user.ID, now)
	if err != nil {
		return err
	}
	files := map[string][]byte{
		profileFile: user.Profile.Marshal(),
		initialFile: config.InitialConfig{Domain: account.Domain, KMS: kmsURI(u.KMS)}.Marshal(),
		serviceFile: serviceConfig().Marshal(),
		initFile:    own.InitResponse(user.ID, now),
		keyProvFile: keySets,
	}
	cfg := l.newConfig(user)
	if len(others) > 0 {
		files[certCacheFile] = own.CertCacheResponse(user.ID, now, others...)
		cfg.Security.KeyFiles = append(cfg.Security.KeyFiles, path.Join(u.Name, certCacheFile))
	}
	if err := writeFiles(filepath.Join(l.dir, u.Name), files); err != nil {
		return err
	}
	return cfg.Save(l.ConfigPath(u.Name))
}

// groupPath is in a folder that all members share. No user has its name.
func groupPath(g *account.Group) string { return path.Join(account.GroupPSI, g.Name+".xml") }

// newConfig has relative paths, so that a user's files can be copied elsewhere.
func (l *Lab) newConfig(user *account.Account) *config.Config {
	cfg := config.Default()
	cfg.User.MCPTTID, cfg.User.AccessToken = user.ID, user.Token
	cfg.User.AnswerMode, cfg.User.AllowAuto = config.AnswerManual, true
	cfg.SIP.Proxy = config.Proxy{Transport: "udp", Host: l.Addr().Addr().String(), Port: l.Addr().Port()}
	cfg.SIP.ParticipatingPSI = account.URI(account.ParticipatingPSI)
	cfg.SIP.PreestablishedPSI = account.URI(account.PreestablishedPSI)
	cfg.SIP.GroupPSI = account.URI(account.GroupPSI)
	cfg.SIP.Register, cfg.SIP.Password = true, user.Password
	cfg.Security.EndToEnd = config.Required
	cfg.Security.KeyFiles = []string{path.Join(user.Name, initFile), path.Join(user.Name, keyProvFile)}
	cfg.Location = config.Location{Latitude: new(45.0), Longitude: new(10.0)} // so that alerts have one
	cfg.Documents = config.DocumentPaths{
		UserProfile:   path.Join(user.Name, profileFile),
		InitialConfig: path.Join(user.Name, initialFile),
		ServiceConfig: path.Join(user.Name, serviceFile),
	}
	for _, g := range user.Groups {
		cfg.Documents.Groups = append(cfg.Documents.Groups, groupPath(g))
		cfg.Floor.Priority = max(cfg.Floor.Priority, g.Entry(user).Priority)
	}
	return cfg
}

// writeFiles makes new files, as old ones would keep their modes.
func writeFiles(folder string, files map[string][]byte) error {
	for name, content := range files {
		name = filepath.Join(folder, name)
		err := os.Remove(name)
		if errors.Is(err, fs.ErrNotExist) {
			err = os.MkdirAll(filepath.Dir(name), 0o700)
		}
		if err == nil {
			err = os.WriteFile(name, content, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
