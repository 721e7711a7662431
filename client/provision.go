package client

import "context"

// provisioning is what the client has from login, the KMS and the document servers.
type provisioning struct{}

// provision runs off the loop, before any SIP.
func (c *Client) provision(context.Context) error { return nil }

// unprovision stops what provision has left running. It runs off the loop.
func (c *Client) unprovision() {}

// provisioned follows each new service authorisation.
func (c *Client) provisioned() {}

// accessToken returns the token as it stands now.
func (c *Client) accessToken() string { return c.cfg.User.AccessToken.Reveal() }
