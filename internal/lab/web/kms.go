package web

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// requestWindow is how far the time of a signed request may be off.
const requestWindow = 5 * time.Minute

// serveKeys is TS 33.180 D.2. The answer to a signed request is signed too, and
// has its keys wrapped in the user's transport key.
func (s *Server) serveKeys(w http.ResponseWriter, r *http.Request) {
	u := s.admit(w, r, ScopeKeys)
	if u == nil {
		return
	}
	verb, rest, _ := strings.Cut(r.PathValue("request"), "/")
	id, stamp, _ := strings.Cut(rest, "/")
	if verb == "keyprov" && id != "" && id != u.ID {
		refuseOtherUser(w)
		return
	}
	w.Header().Set("Content-Type", "application/xml")
	w.Header().Set("Cache-Control", "no-store")
	protection, err := checkRequest(u, r)
	var response *kmsxml.Response
	if err == nil {
		response, err = answer(u, verb, stamp)
	}
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
		response = &kmsxml.Response{UserURI: u.ID, Error: &kmsxml.Error{Code: "400", Message: err.Error()}}
	}
	response.Time, response.RequestURL = time.Now(), s.url+r.URL.EscapedPath()
	_, _ = w.Write(protection.Seal(response)) // the client may have left
}

func checkRequest(u *User, r *http.Request) (none kmsxml.Protection, _ error) {
	data, err := io.ReadAll(r.Body)
	if err != nil || len(data) == 0 {
		return none, err
	}
	switch request, err := u.protection.OpenRequest(data); {
	case err != nil:
		return none, fmt.Errorf("the request is refused: %w", err)
	case request.UserURI != u.ID || !strings.HasSuffix(request.URL, r.URL.EscapedPath()):
		return none, errors.New("the request was signed for another user or address")
	case time.Since(request.Time).Abs() > requestWindow:
		return none, errors.New("the time in the request is more than five minutes off")
	}
	return u.protection, nil
}

func answer(u *User, verb, stamp string) (*kmsxml.Response, error) {
	at := time.Now()
	switch verb {
	case "init":
		return kmsxml.Parse(u.KMS.InitResponse(u.ID, at))
	case "certcache":
		return kmsxml.Parse(u.KMS.CertCacheResponse(u.ID, at, u.Others...))
	case "keyprov":
	default:
		return nil, errors.New("the request is not init, keyprov or certcache")
	}
	if stamp != "" {
		ntp, err := strconv.ParseUint(stamp, 16, 64)
		if err != nil || len(stamp) != 16 {
			return nil, errors.New("the time is not 16 hexadecimal digits")
		}
		at = mikey.Timestamp(ntp).Time()
	}
	keySets, err := u.KMS.KeyProvResponse(u.ID, at)
	if err != nil {
		return nil, err
	}
	return kmsxml.Parse(keySets)
}
