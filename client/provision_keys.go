package client

import (
	"context"
	"errors"
	"time"

	"github.com/mcptt/mcptt/client/internal/kms"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/keys"
)

// kmsURL returns the address of the KMS, or "" if none is to be asked.
func (c *Client) kmsURL(initial config.InitialConfig) string {
	switch setting := c.cfg.KMS.URL; {
	case setting == config.Disabled:
	case setting != "":
		return setting
	case len(c.cfg.Security.KeyFiles) > 0 || c.cfg.Security.EndToEnd == config.Off:
	case config.IsURL(initial.KMS):
		return initial.KMS
	case initial.KMS != "" && config.IsURL(c.cfg.Documents.InitialConfig):
		return "https://" + initial.KMS
	}
	return ""
}

// getKeys fills the ring from the KMS and the store, unless key files have.
func (c *Client) getKeys(ctx context.Context, docs *config.Documents) (err error) {
	url := c.kmsURL(docs.Initial)
	switch dir, noStore := c.cfg.StoreDir(); {
	case url != "" && noStore != nil:
		return &StepError{StepKeys, noStore}
	case url != "":
		err = c.askKMS(ctx, url, keys.NewStore(dir, c.cfg.User.MCPTTID))
	case noStore == nil && len(c.cfg.Security.KeyFiles) == 0 && c.cfg.Security.EndToEnd != config.Off:
		c.loadStore(keys.NewStore(dir, c.cfg.User.MCPTTID))
	}
	// The document has the KMS's address, but keys go by the name in its certificate.
	if name := c.ring.Contents().KMS; name != "" && (url != "" || config.IsURL(docs.Initial.KMS)) {
		docs.Initial.KMS = name
	}
	return err
}

func (c *Client) loadStore(store *keys.Store) {
	if err := store.Load(c.ring); err != nil {
		c.notice("the key store is damaged: %v", err)
	}
}

// askKMS carries on without the KMS if the store has keys, or calls need none.
func (c *Client) askKMS(ctx context.Context, url string, store *keys.Store) error {
	settings := c.cfg.KMS
	server := &kms.Client{Do: c.provisioning.session.Load().Do, URL: url, Store: store, Ring: c.ring, Protection: kmsxml.Protection{
		User:      c.cfg.User.MCPTTID,
		Transport: kmsxml.HexKey(settings.TransportKeyID, settings.TransportKey.Reveal()),
		Integrity: kmsxml.HexKey(settings.IntegrityKeyID, settings.IntegrityKey.Reveal()),
	}}
	lacking, err := server.Update(ctx)
	c.loadStore(store)
	usable := c.ring.Check(time.Now()) == nil
	switch {
	case err != nil && (ctx.Err() != nil || !usable && c.cfg.Security.EndToEnd == config.Required):
		return webError(StepKeys, err)
	case err != nil && usable:
		c.notice("using the stored keys, as the KMS gave none: %v", err)
	case err != nil || lacking != nil:
		c.notice("%v", errors.Join(err, lacking))
	}
	if usable {
		held := c.ring.Contents()
		c.stepDone(StepKeys, "from %s, until %s", held.KMS, held.Until(time.Now()).Format(time.DateTime+" UTC"))
	}
	c.keep(renewal{what: "the keys", failed: err != nil, due: server.Due, renew: func(ctx context.Context) error {
		_, err := server.Update(ctx) // Due comes sooner while the next keys are lacking
		return err
	}})
	return nil
}
