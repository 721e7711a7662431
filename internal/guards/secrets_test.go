package guards

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// witness collects a run's secrets.
type witness struct {
	mu      sync.Mutex
	secrets [][]byte
}

var digestProof = regexp.MustCompile(`(?:response|cnonce)="([^"]+)"`)

func (w *witness) attach(_ string, c *client.Client) {
	w.mu.Lock()
	defer w.mu.Unlock()
	cfg := c.Config()
	w.secrets = append(w.secrets, []byte(cfg.SIP.Password.Reveal()), []byte(cfg.User.AccessToken.Reveal()))
	for _, path := range cfg.Security.KeyFiles {
		for _, set := range must(kmsxml.Parse(must(os.ReadFile(path)))).KeySets {
			w.secrets = append(w.secrets, set.SSK, set.RSK[1:33])
		}
	}
}

func (w *witness) key(k client.MediaKey) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.secrets = append(w.secrets, k.Key, k.Salt)
}

func (w *witness) tap(_ string, p client.Packet) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if p.Protocol == wire.SIP {
		for _, proof := range digestProof.FindAllSubmatch(p.Data, -1) {
			w.secrets = append(w.secrets, bytes.Clone(proof[1]))
		}
	}
}

func (w *witness) checkSecrets(t *testing.T, all map[string]string) {
	t.Helper()
	slices.SortFunc(w.secrets, bytes.Compare)
	for _, secret := range slices.CompactFunc(w.secrets, bytes.Equal) {
		digits := hex.EncodeToString(secret)
		forms := []string{
			string(secret), digits, strings.ToUpper(digits), strings.Trim(fmt.Sprintf("%d", secret), "[]"),
			base64.RawStdEncoding.EncodeToString(secret), base64.RawURLEncoding.EncodeToString(secret),
		}
		for name, output := range all {
			if i := slices.IndexFunc(forms, func(form string) bool { return strings.Contains(output, form) }); i >= 0 {
				t.Errorf("%s has the secret %q", name, forms[i])
			}
		}
	}
}

func TestScenariosShowNoSecret(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"first-to-answer-preestablished-alert-floor", "group-prearranged-on-demand-emergency", "security-bad-signature"} {
		t.Run(name, func(t *testing.T) {
			w := new(witness)
			result, all := outputs(t, must(must(script.FindScenario(name)).Script()), script.Options{Attach: w.attach, MediaKeys: w.key, Tap: w.tap})
			wiretest.OK(t, result.Err)
			w.checkSecrets(t, all)
		})
	}
}
