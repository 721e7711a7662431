package client

// Dialogs counts the client's SIP dialogs.
func (c *Client) Dialogs() (n int) {
	c.loop.Do(func() { n = c.ua.Dialogs() })
	return n
}
