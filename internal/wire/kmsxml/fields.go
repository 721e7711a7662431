package kmsxml

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

const uidSize = 32

// fields reads the children of an element and keeps the first fault.
type fields struct {
	parent   *xmldoc.Element
	wrapping xmlsig.Key // for keys that are wrapped
	err      error
}

func (f *fields) fail(name, fault string) {
	if f.err == nil {
		f.err = fmt.Errorf("<%s> in <%s> %s", name, f.parent.Name, fault)
	}
}

func (f *fields) text(name string) string {
	value := f.parent.Value(name)
	if value == "" {
		f.fail(name, "is missing")
	}
	return value
}

func (f *fields) number(name string) uint64 {
	n, err := strconv.ParseUint(f.text(name), 10, 63)
	if err != nil {
		f.fail(name, "is not a whole number")
	}
	return n
}

// key reads hex that may be wrapped over lines and may lack a leading zero.
func (f *fields) key(name string) []byte {
	if wrapped := f.parent.Find(name, "EncryptedKey"); wrapped != nil {
		key, err := unwrap(wrapped, f.wrapping)
		if err != nil {
			f.fail(name, err.Error())
		}
		return key
	}
	digits := strings.Join(strings.Fields(f.text(name)), "")
	key, err := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits)
	if err != nil {
		f.fail(name, "is not hexadecimal")
	}
	return key
}

func (f *fields) uid(name string) []byte {
	value := f.text(name)
	for _, decode := range []func(string) ([]byte, error){
		hex.DecodeString, base64.StdEncoding.DecodeString, base64.RawStdEncoding.DecodeString,
	} {
		if uid, err := decode(value); err == nil && len(uid) == uidSize {
			return uid
		}
	}
	f.fail(name, "is not 32 bytes in hexadecimal or base64")
	return nil
}

// time reads an optional xs:dateTime. One without a zone is taken as UTC.
func (f *fields) time(name string) time.Time {
	value := f.parent.Value(name)
	if value == "" {
		return time.Time{}
	}
	t, ok := xsd.ParseTime(value)
	if !ok {
		f.fail(name, "is not a time such as 2026-01-31T12:00:00Z")
	}
	return t
}

func (f *fields) validity() Validity {
	revoked, ok := f.parent.Bool("Revoked")
	if !ok && f.parent.Value("Revoked") != "" {
		f.fail("Revoked", "is neither true nor false")
	}
	return Validity{From: f.time("ValidFrom"), To: f.time("ValidTo"), Revoked: revoked}
}
