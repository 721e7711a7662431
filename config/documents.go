package config

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Documents holds what the client uses of the TS 24.484 and TS 24.481 documents.
type Documents struct {
	Profile *Profile // never nil: without a document it permits everything
	Initial InitialConfig
	Service ServiceConfig
	Groups  []*Group
}

// LoadDocuments reads the documents that the configuration has in files, and
// gives defaults for the others.
func (c *Config) LoadDocuments() (*Documents, error) {
	var d Documents
	var err error
	if d.Profile, err = loadDocument(c.Documents.UserProfile, profileRoot, readProfile); err != nil {
		return nil, &keyError{"documents.user_profile", err}
	}
	if d.Initial, err = loadDocument(c.Documents.InitialConfig, initialRoot, readInitial); err != nil {
		return nil, &keyError{"documents.initial_config", err}
	}
	if d.Service, err = loadDocument(c.Documents.ServiceConfig, serviceRoot, readService); err != nil {
		return nil, &keyError{"documents.service_config", err}
	}
	for _, path := range c.Documents.Groups {
		group, err := loadDocument(path, groupRoot, readGroup)
		if err != nil {
			return nil, &keyError{"documents.groups", err}
		}
		d.Groups = append(d.Groups, group)
	}
	return &d, nil
}

// loadDocument reads an absent document as an empty one.
func loadDocument[T any](path, rootName string, read func(*xmldoc.Element) (T, error)) (document T, err error) {
	if !isFile(path) {
		return read(nil)
	}
	root, err := parseFile(path, rootName)
	if err == nil {
		document, err = read(root)
	}
	if err != nil {
		return document, fmt.Errorf("%s: %w", text.Printable(path), err)
	}
	return document, nil
}

func isFile(setting string) bool { return setting != "" && setting != Disabled && !IsURL(setting) }

func parseDocument[T any](data []byte, rootName string, read func(*xmldoc.Element) (T, error)) (document T, err error) {
	root, err := xmldoc.Parse(data, rootName)
	if err != nil {
		return document, err
	}
	return read(root)
}

// parseFile hands over the bytes undecoded, as XML may declare its own encoding.
func parseFile(path, rootName string) (*xmldoc.Element, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, xmldoc.MaxSize+1))
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	return xmldoc.Parse(data, rootName)
}

// KMS returns the URI of the KMS that serves a user, or "" if no document says.
// TS 24.379 6.2.8.3.x: the user's entry in the private call list comes first,
// then the initial configuration.
func (d *Documents) KMS(mcpttID string) string {
	if contact, _ := d.Profile.contact(mcpttID); contact.KMS != "" {
		return contact.KMS
	}
	return d.Initial.KMS
}

// required returns an element that the schema demands even when it is empty.
func required(name, content string) *xmldoc.Element {
	return &xmldoc.Element{Name: name, Text: content}
}

// withRequired adds an attribute that the schema demands even when it is empty.
func withRequired(e *xmldoc.Element, name, value string) *xmldoc.Element {
	e.Attrs = append(e.Attrs, xmldoc.Attr{Name: name, Value: value})
	return e
}
