package client

import (
	"fmt"

	"github.com/mcptt/mcptt/config"
)

// maxVolume is as far as the audio package amplifies.
const maxVolume = 4

// SetAnswerMode changes how calls are answered, and tells the server. A Settings
// event follows. Config still returns the mode that the client started with.
func (c *Client) SetAnswerMode(mode config.AnswerMode) error {
	if mode != config.AnswerAuto && mode != config.AnswerManual {
		return fmt.Errorf("%q is no answer mode; use auto or manual", mode)
	}
	return c.do(func() error {
		c.user.AnswerMode = mode
		c.reauthorise()
		c.tellSettings()
		return nil
	})
}

func (c *Client) tellSettings() {
	c.emit(Settings{Stamp: now(), AnswerMode: string(c.user.AnswerMode), Alias: c.nameOrNone(c.ownAlias()), ForwardTo: c.nameOrNone(c.forwarding.Target)})
}

// SetMuted makes every call send silence. The floor is kept.
func (c *Client) SetMuted(muted bool) { c.device.SetMuted(muted) }

// SetVolume scales what the sound device plays, from 0 to 4; 1 leaves it as it is.
func (c *Client) SetVolume(volume float64) error {
	if volume >= 0 && volume <= maxVolume {
		c.device.SetVolume(volume)
		return nil
	}
	return fmt.Errorf("the volume %v is out of range; use 0 to %d", volume, maxVolume)
}

// SetInput changes the input, named as in audio.Options, also during a call.
// Opening a sound device can take a while. After an error the old one stays.
func (c *Client) SetInput(name string) error { return c.device.SetInput(name) }

// SetOutput is SetInput for the output.
func (c *Client) SetOutput(name string) error { return c.device.SetOutput(name) }

// Record writes both directions of a call to a WAV file, until the call ends or
// Record is called with "".
func (c *Client) Record(id CallID, path string) error {
	return c.withCall(id, (*call).joined, func(k *call) error {
		if k.phase != established {
			return errNotEstablished
		}
		return k.session.stream.Record(path)
	})
}
