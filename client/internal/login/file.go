package login

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/mcptt/mcptt/internal/wire/text"
)

const (
	fileVersion = 1
	maxFileSize = 1 << 20
)

// savedLogin is a session's file. Its tokens go only to the server that issued them.
type savedLogin struct {
	Version                 int
	TokenEndpoint, ClientID string
	Tokens                  Tokens
}

func (s *Session) saved(t Tokens) savedLogin {
	return savedLogin{fileVersion, s.provider.oauth.Endpoint.TokenURL, s.provider.cfg.ClientID, t}
}

// read takes a file that it cannot use for none: logging in again replaces it.
func (s *Session) read() (Tokens, bool) {
	var found savedLogin
	content, err := text.ReadFile(s.file, maxFileSize)
	if err != nil || json.Unmarshal([]byte(content), &found) != nil || found != s.saved(found.Tokens) {
		return Tokens{}, false
	}
	return found.Tokens, found.Tokens.Access != ""
}

func (s *Session) save(t Tokens) error {
	if s.file == "" {
		return nil
	}
	content, err := json.Marshal(s.saved(t))
	if err == nil {
		err = os.MkdirAll(filepath.Dir(s.file), 0o700)
	}
	if err == nil {
		err = text.WritePrivate(s.file, content)
	}
	if err != nil {
		return fmt.Errorf("cannot keep the login (%w); set security.store to a folder that you can write to", err)
	}
	return nil
}
