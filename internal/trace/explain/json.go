package explain

import (
	"bytes"
	"crypto/ecdh"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// base64MIKEY is how version 1 with the data type SAKKE begins.
const base64MIKEY = "ARo"

var secretName = text.Pattern(`(?i)token|secret|password`)

// json explains a file of test vectors, or a server's answer. I_MESSAGEs in it
// are taken apart. Other binary values may be keys, so only their shape is told.
func (w *work) json(data []byte) Node {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	root, err := w.jsonValue(decoder, "JSON", 0)
	if _, end := decoder.Token(); err == nil && !errors.Is(end, io.EOF) {
		err = errors.New("something follows the first value")
	}
	if err != nil {
		w.damage("RFC 8259", fmt.Errorf("bad JSON: %w", err))
	}
	return root
}

func (w *work) jsonValue(decoder *json.Decoder, name string, depth int) (Node, error) {
	n := branch(name)
	token, err := decoder.Token()
	switch token := token.(type) {
	case string:
		return w.jsonString(name, token), nil
	case nil:
		return n, err
	case json.Delim:
		if depth == xmldoc.MaxDepth {
			return n, fmt.Errorf("it is nested more than %d deep", depth)
		}
		for i := 1; decoder.More(); i++ {
			var key json.Token = i
			if token == '{' {
				if key, err = decoder.Token(); err != nil {
					return n, err
				}
			}
			child, err := w.jsonValue(decoder, fmt.Sprint(key), depth+1)
			if n.add(child); err != nil {
				return n, err
			}
		}
		_, err = decoder.Token() // the closing bracket
		return n, err
	}
	return leaf(name, token), nil
}

func (w *work) jsonString(name, value string) Node {
	const keySize = 16
	data, err := hex.DecodeString(value)
	switch {
	case secretName().MatchString(name):
		return branch(name).noted(hidden)
	case strings.HasPrefix(value, base64MIKEY) && len(value) > sakkePointSize:
		return branch(name, w.encodedMIKEY([]byte(value), nil))
	case err != nil || len(data) < keySize:
		return leaf(name, value)
	}
	n := leaf(name, size(data))
	switch {
	case onP256(data):
		n.Note = "a point on P-256"
	case len(data) > 2*scalarSize && onP256(data[2*scalarSize:]):
		n.Note, n.Children = "an ECCSI signature", signature(data)
	case len(data) == sakkePointSize && data[0] == 4:
		n.Note = "the form of a SAKKE point"
	case len(data) == sakkePointSize+keySize && data[0] == 4:
		n.Note, n.Children = "a key encapsulated with SAKKE", encapsulated(data)
	}
	return n
}

func onP256(point []byte) bool {
	_, err := ecdh.P256().NewPublicKey(point)
	return err == nil
}
