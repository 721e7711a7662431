package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
)

// Without a password or token, no request gets a token, a key or a document.
func FuzzRequest(f *testing.F) {
	f.Add(true, issuerPath+"/token", "Basic YTpi", "grant_type=refresh_token&refresh_token=x")
	f.Add(true, issuerPath+"/token", "", "grant_type=authorization_code&code=x&code_verifier="+verifier)
	f.Add(true, issuerPath+"/authorize?response_type=code&client_id=c&scope=openid&code_challenge_method=S256&code_challenge="+codeChallenge+
		"&redirect_uri=http://127.0.0.1/", "", "username=alice&password=x")
	f.Add(true, kmsxml.BasePath+"keyprov/"+alice+"/ed00000000000000", "Bearer e30.e30.AA", "")
	f.Add(false, xcapPath+"org.3gpp.mcptt.service-config/global/service-config.xml", "Bearer", "")
	routes := start(f).routes(config.InitialConfig{})
	f.Fuzz(func(t *testing.T, post bool, target, authorization, content string) {
		method := map[bool]string{true: http.MethodPost, false: http.MethodGet}[post]
		request, err := http.NewRequestWithContext(t.Context(), method, target, strings.NewReader(content))
		if err != nil || strings.Contains(authorization, "lasting") || strings.Contains(target+content, "secret") {
			return
		}
		request.Header = http.Header{"Authorization": {authorization}, "Content-Type": {"application/x-www-form-urlencoded"}}
		response := httptest.NewRecorder()
		routes.ServeHTTP(response, request)
		guarded := strings.HasPrefix(target, xcapPath) || strings.HasPrefix(target, kmsxml.BasePath) || strings.HasSuffix(request.URL.Path, "/token")
		if guarded && response.Code == http.StatusOK || strings.Contains(response.Body.String(), "<script") {
			t.Errorf("got %d: %s", response.Code, response.Body)
		}
	})
}
