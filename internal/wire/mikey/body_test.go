package mikey

import (
	"bytes"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
)

func TestBody(t *testing.T) {
	message := []byte{0x01, 0x1a, 0x05, 0x0a}
	if part := Part(message); part.Type != "application/mikey" || string(part.Data) != "ARoFCg==" {
		t.Errorf("Part = %s, %q", part.Type, part.Data)
	}
	for _, data := range []string{"ARoFCg==", "\r\nARoF\r\n Cg\r\n", string(message)} {
		got, found, err := From(body.Parts{{Type: body.MIKEY, Data: []byte(data)}})
		if err != nil || !found || !bytes.Equal(got, message) {
			t.Errorf("From(%q) = %x, %t, %v", data, got, found, err)
		}
	}
	if _, _, err := From(body.Parts{{Type: body.MIKEY, Data: []byte("<key/>")}}); err == nil {
		t.Error("XML passed for base64")
	}
}
