// Package client is an MCPTT client (3GPP TS 24.379): it registers, makes and
// takes calls, keeps the emergency states and takes part in floor control.
//
// Make one with [New], subscribe with [Client.Events], and call [Client.Start].
// From then on commands such as [Client.Call] go in, and events come out. A
// command returns at once; its error says that it could not be begun, and the
// events say how it went. Any number of clients fit in one process, and all
// methods are safe for concurrent use.
//
// Later releases add commands, events and fields, and change none. So ignore
// events that you do not know, and write structs with field names.
package client

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floorcrypt"
	"github.com/mcptt/mcptt/keys"
)

// Packet is one message as it was on the wire.
type Packet = wire.Packet

// Options are the ways to observe a client beyond its events. Each may be nil.
type Options struct {
	// Tap sees every packet sent and received. It is called from several
	// goroutines, must not block, and must copy Data if it keeps it.
	Tap func(Packet)
	// Monitor gets all received speech.
	Monitor audio.Sink
	// MediaKeys is given the secret keys of speech and floor control, some more
	// than once. It is called from several goroutines, and must neither block nor
	// call the client. A group key may be given for a packet that proves false.
	MediaKeys func(MediaKey)
}

// MediaKey is an SRTP or SRTCP master key for AEAD_AES_128_GCM.
type MediaKey struct {
	Call           CallID // 0 for floor control, whose key serves all calls
	Use            string // "speech sent", "speech received" or "floor control"
	MKI, Key, Salt []byte
}

// Client is one user's MCPTT client.
type Client struct {
	cfg       *config.Config
	tap       wire.Tap
	mediaKeys func(MediaKey)
	device    *audio.Device
	codecs    []string // those configured that can be used
	events    subscribers
	loop      *sipua.Loop
	readers   sync.WaitGroup // of the floor control sockets
	closing   chan struct{}
	closed    func() // releases everything, once

	// The loop owns the rest.
	user           config.User // cfg.User, with what has been changed since
	docs           *config.Documents
	ring           *keys.Ring
	life           life
	ua             *sipua.Endpoint
	flow           sipua.Flow
	network        network
	provisioning   provisioning
	registration   registration
	calls          []*call // the selected one is the last that is joined
	focus          CallID
	groups         []*group
	selected       *group
	affiliation    *claims
	aliases        *claims
	speakingAs     *claim
	questions      []*question
	callBacks      []*callBack
	forwarding     Forwarding
	lastFailed     *call
	xmlKeys        xmlKeys
	floorKeys      *floorcrypt.Context
	controlSSRCs   floorcrypt.SSRCs
	floorProtected bool
	locator        *locator
	lastCall       CallID
	standing       *session // the pre-established session
	book           emergency.Book
	goodbyes       pending
	soundNotices   int // how many of the device's have been told
}

// life is how far a client has come.
type life int

const (
	created life = iota
	starting
	ready
	stopping
)

var errClosed = errors.New("the client is closed")

// New checks the configuration, and opens the documents, keys and sound that it
// names. It does not touch the network. Call Close even if Start is never called.
func New(cfg *config.Config, opts Options) (*Client, error) {
	cfg = new(*cfg)
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	c := &Client{
		cfg: cfg, user: cfg.User, tap: opts.Tap, mediaKeys: opts.MediaKeys,
		ring: keys.NewRing(cfg.User.MCPTTID, cfg.Security.ClockSkew), closing: make(chan struct{}),
	}
	err := c.checkXMLPolicy()
	if err != nil {
		return nil, err
	}
	if c.docs, err = cfg.LoadDocuments(); err != nil {
		return nil, err
	}
	if len(cfg.Security.KeyFiles) > 0 {
		if err := c.ring.LoadFiles(cfg.Security.KeyFiles...); err != nil {
			return nil, fmt.Errorf("security.key_files: %w", err)
		}
	}
	c.affiliation, c.aliases = c.newAffiliation(), c.newAliases()
	if err := c.listGroups(); err != nil {
		return nil, err
	}
	if c.locator, err = c.newLocator(cfg.Location); err != nil {
		return nil, err
	}
	if c.network, err = newNetwork(cfg); err != nil {
		return nil, err
	}
	c.floorKeys = floorcrypt.New(floorcrypt.Client)
	if c.codecs, err = usableCodecs(cfg.Audio.Codecs); err != nil {
		return nil, err
	}
	c.device, err = audio.Open(audio.Options{Input: cfg.Audio.Input, Output: cfg.Audio.Output, Monitor: opts.Monitor})
	if err != nil {
		return nil, err
	}
	c.loop, c.closed = sipua.NewLoop(), sync.OnceFunc(c.release)
	return c, nil
}

func usableCodecs(wanted []string) (usable []string, err error) {
	for _, name := range wanted {
		if err = audio.Codec(name).Available(); err == nil {
			usable = append(usable, name)
		}
	}
	if len(usable) == 0 {
		return nil, fmt.Errorf("audio.codecs names no codec that works here; add PCMU, or mend this: %w", err)
	}
	return usable, nil
}

// Config returns the client's configuration, which must not be changed.
func (c *Client) Config() *config.Config { return c.cfg }

// Contacts returns the users that the configuration and the user profile list,
// named as in commands.
func (c *Client) Contacts() []string {
	wanted := slices.Clone(c.cfg.User.Contacts)
	c.loop.Do(func() {
		for _, contact := range c.docs.Profile.Contacts {
			wanted = append(wanted, contact.ID)
		}
	})
	var names []string
	for _, contact := range wanted {
		id, err := c.cfg.Resolve(contact)
		if name := c.cfg.Name(id); err == nil && !c.isUs(id) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// do runs a command on the loop, if the client is ready for one.
func (c *Client) do(command func() error) error {
	err := errClosed
	c.loop.Do(func() {
		switch c.life {
		case ready:
			err = command()
		case created, starting:
			err = errors.New("the client has not finished starting; wait until it is ready")
		case stopping:
		}
	})
	return err
}

func (c *Client) isUs(id string) bool { return c.sameUser(id, c.cfg.User.MCPTTID) }

// nameOrNone names a user or group, if there is one.
func (c *Client) nameOrNone(id string) string {
	if id == "" {
		return ""
	}
	return c.cfg.Name(id)
}

func (c *Client) sameUser(a, b string) bool { return c.cfg.Name(a) == c.cfg.Name(b) }
