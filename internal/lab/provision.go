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

// ConfigPath returns the configuration file of a user, or of a further device such as "bob/2".
func (l *Lab) ConfigPath(name string) string { return filepath.Join(l.dir, accountName(name)+".toml") }

// keyServers holds the KMSs by the name in [User]. Only the web server keeps them
// once the files are written, so nothing else can open a private call's key.
type keyServers map[string]*keys.KMS

func (s keyServers) others(name string) (others []*keys.KMS) {
	for other, kms := range s {
		if other != name {
			others = append(others, kms)
		}
	}
	return others
}

// newKeyServers also returns the files that belong to no one user, so far.
func (l *Lab) newKeyServers(opts Options) (servers keyServers, files map[string][]byte, err error) {
	servers, files = keyServers{}, map[string][]byte{}
	own := map[string]account.Servers{}
	for _, u := range opts.Users {
		if servers[u.KMS] == nil {
			servers[u.KMS], own[u.KMS], err = newKMS(u.KMS, opts.KeyPeriod, files)
		}
		if err != nil {
			return nil, nil, err
		}
		for _, device := range l.users[u.Name].Devices {
			device.Servers = own[u.KMS]
		}
	}
	return servers, files, nil
}

// provision writes every user's files, and those that they share.
func (l *Lab) provision(users []User, servers keyServers, files map[string][]byte) error {
	for _, u := range users {
		var err error
		for _, device := range l.users[u.Name].Devices {
			err = cmp.Or(err, l.checkReplaceable(u.Name, l.ConfigPath(device.Name)))
		}
		if err == nil && l.web != nil {
			err = l.checkReplaceable(u.Name, l.LoginConfigPath(u.Name))
		}
		if err != nil {
			return err
		}
	}
	for _, g := range l.groups {
		files[groupPath(g)] = g.Marshal()
	}
	if l.web != nil {
		files[authorityFile] = l.web.Authority()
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
func newKMS(name string, period time.Duration, files map[string][]byte) (*keys.KMS, account.Servers, error) {
	kms, err := keys.NewKMSWithPeriod(kmsURI(name), period)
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
func (l *Lab) checkReplaceable(name, file string) error {
	_, err := os.Lstat(file)
	if _, keysErr := os.Lstat(filepath.Join(l.dir, name, keyProvFile)); err == nil && errors.Is(keysErr, fs.ErrNotExist) {
		return fmt.Errorf("%s was not written by a lab; move it away, or choose another folder", text.Printable(file))
	}
	return nil
}

func (l *Lab) writeUser(u User, servers keyServers) error {
	user, own, now := l.users[u.Name], servers[u.KMS], time.Now()
	others := servers.others(u.KMS)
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
	for _, device := range user.Devices {
		if device != user {
			cfg.User.PublicID, cfg.User.ClientID, cfg.SIP.Password = device.PublicID(), newClientID(), device.Password
		}
		if err := cfg.Save(l.ConfigPath(device.Name)); err != nil {
			return err
		}
	}
	if l.web == nil {
		return nil
	}
	return l.writeLogin(user)
}

// groupPath is in a folder that all members share. No user has its name.
func groupPath(g *account.Group) string { return path.Join(account.GroupPSI, g.Name+".xml") }

// newConfig has relative paths, so that a user's files can be copied elsewhere.
func (l *Lab) newConfig(user *account.Account) *config.Config {
	cfg := config.Default()
	cfg.User.MCPTTID, cfg.User.AccessToken = user.ID, user.Token
	cfg.User.AnswerMode, cfg.User.AllowAuto = config.AnswerManual, true
	proxy := cmp.Or(l.registrar.Core, l.Addr())
	cfg.SIP.Proxy = config.Proxy{Transport: "udp", Host: proxy.Addr().String(), Port: proxy.Port()}
	if l.web != nil {
		cfg.TLS.CAFile = authorityFile
	}
	cfg.SIP.ParticipatingPSI = account.URI(account.ParticipatingPSI)
	cfg.SIP.PreestablishedPSI = account.URI(account.PreestablishedPSI)
	cfg.SIP.GroupPSI = account.URI(account.GroupPSI)
	cfg.SIP.Register, cfg.SIP.Password = true, user.Password
	cfg.Security.EndToEnd = config.Required
	cfg.Security.KeyFiles = []string{path.Join(user.Name, initFile), path.Join(user.Name, keyProvFile)}
	cfg.Location.Latitude, cfg.Location.Longitude = new(45.0), new(10.0) // so that alerts have one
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
