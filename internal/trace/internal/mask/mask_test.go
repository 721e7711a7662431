package mask

import "testing"

func TestSecrets(t *testing.T) {
	for input, want := range map[string]string{
		"Authorization: Bearer abc\r\nTo: x":                                                              "Authorization: Bearer ***\r\nTo: x",
		"a\nproxy-authorization :\r\n bearer ab\r\n cd\r\nb":                                              "a\nproxy-authorization :\r\n bearer **\r\n **\r\nb",
		`Authorization: Digest username="a"`:                                                              `Authorization: Digest username="a"`,
		`<m:mcptt-access-token type="Normal"> <m:mcpttString>abc</m:mcpttString></m:mcptt-access-token>d`: `<m:mcptt-access-token type="Normal"> <m:mcpttString>***</m:mcpttString></m:mcptt-access-token>d`,
		"Authorization: Digest nonce=\"n\",\r\n Response=\"ab\",cnonce=c\r\nX: response=d":                "Authorization: Digest nonce=\"n\",\r\n Response=\"**\",cnonce=*\r\nX: response=d",
		`Authentication-Info: rspauth="ab", nc=1`:                                                         `Authentication-Info: rspauth="**", nc=1`,
		"<MCPTT-Access-Token><![CDATA[abc]]></MCPTT-Access-Token>":                                        "<MCPTT-Access-Token><![CDATA[***]]></MCPTT-Access-Token>",
		"<mcptt-access-token><mcpttString>cut":                                                            "<mcptt-access-token><mcpttString>***",
		`<mcptt-access-token a="b"/><x>y</x>`:                                                             `<mcptt-access-token a="b"/><x>y</x>`,
		"<UserDecryptKey>04AB</UserDecryptKey><UserID>01</UserID>":                                        "<UserDecryptKey>****</UserDecryptKey><UserID>01</UserID>",
	} {
		data := []byte(input)
		if Secrets(data); string(data) != want {
			t.Errorf("got %q, want %q", data, want)
		}
	}
}
