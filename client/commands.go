package client

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/audio"
)

// Commencement is the caller's wish for how a call is answered.
type Commencement string

// The wishes. With none, the called user's setting decides.
const (
	Auto      Commencement = "auto"       // Answer-Mode: Auto
	Manual    Commencement = "manual"     // Answer-Mode: Manual
	ForceAuto Commencement = "force-auto" // Priv-Answer-Mode: Auto
)

func (m Commencement) check() error {
	if m == "" || m == Auto || m == Manual || m == ForceAuto {
		return nil
	}
	return fmt.Errorf("%q is no commencement mode; use auto, manual or force-auto", m)
}

// CallRequest describes a call to be made.
type CallRequest struct {
	Targets       []string // users, as config.Config.Resolve takes them
	FirstToAnswer bool     // implied by more than one target
	Commencement  Commencement
	Emergency     bool
	Alert         bool    // an emergency call with an alert
	NoFloor       bool    // both may talk at once
	Implicit      bool    // the set-up also asks for the floor
	Priority      int     // user-requested-priority; 0 sends none
	ToAlias       bool    // the one target is a functional alias
	Announce      bool    // of a transfer: the selected private call is put on hold
	Ambient       Ambient // an ambient listening call
}

// Call places a call: in the pre-established session if there is a free one,
// else on demand. CallOutgoing follows, and then CallEstablished or CallEnded.
func (c *Client) Call(request CallRequest) (id CallID, err error) {
	err = c.do(func() error {
		k, err := c.originate(request, errand{})
		if err == nil {
			id = k.Call
		}
		return err
	})
	return id, err
}

// Answer accepts a ringing call. It is no error if the call has been answered.
func (c *Client) Answer(id CallID) error {
	return c.withCall(id, (*call).rings, func(k *call) error {
		switch {
		case k.rings():
			k.answeredByUser = true
			k.answer()
		case k.outgoing:
			return errors.New("there is no call to answer")
		}
		return nil
	})
}

// Reject declines a ringing call.
func (c *Client) Reject(id CallID) error {
	return c.withCall(id, (*call).rings, func(k *call) error {
		if !k.rings() {
			return errors.New("the call is not ringing; hang up instead")
		}
		k.hangUp()
		return nil
	})
}

// Hangup ends a call, whatever its state. CallEnded follows at once.
func (c *Client) Hangup(id CallID) error {
	return c.withCall(id, (*call).joined, func(k *call) error {
		err := k.mayHangUp()
		if err == nil {
			k.hangUp()
		}
		return err
	})
}

// Press is the PTT button going down, also while a call is being set up. Once
// the floor is granted, src is sent, or the configured input if it is nil. When
// src ends the floor is released.
func (c *Client) Press(id CallID, src audio.Source) error {
	return c.withCall(id, (*call).joined, func(k *call) error {
		if !k.joined() {
			return errors.New("the call is ringing; answer it first")
		}
		if k.holding || k.Ambient == listening {
			return errors.New("you cannot talk in a call that you hold, or in which you only listen")
		}
		k.press(src)
		return nil
	})
}

// Release is the PTT button going up. It is no error if the call has ended.
func (c *Client) Release(id CallID) error {
	return c.do(func() error {
		if k := c.find(id, (*call).joined); k != nil {
			k.release()
		}
		return nil
	})
}

// SetEmergency upgrades a call to an emergency call, or cancels its emergency;
// with alert, it raises or cancels the alert too. Turning it off while there is
// no call ends the user's own emergencies on groups by MESSAGE; with none of
// those, it clears the user's emergency states without any signalling.
func (c *Client) SetEmergency(id CallID, on, alert bool) error {
	return c.do(func() error {
		k := c.find(id, (*call).joined)
		switch {
		case !on && id == Current && (k == nil || !k.joined()):
			return c.clearEmergency(alert)
		case k == nil:
			return noCall(id)
		case on:
			return k.changePriority(func() (wish, error) { return c.wishEmergency(k.group, []string{k.peer}, alert) })
		default:
			return k.changePriority(func() (wish, error) { return k.affair.wishCancel(alert) })
		}
	})
}

// Refresh sends a re-INVITE that changes nothing.
func (c *Client) Refresh(id CallID) error {
	return c.withCall(id, (*call).joined, func(k *call) error {
		if k.phase != established {
			return errNotEstablished
		}
		k.modify(k.affair.withPriority(noMessage), nil)
		return nil
	})
}

// Preestablish sets up a pre-established session, unless there is one. Later
// calls use it. SessionEstablished or SessionEnded follows.
func (c *Client) Preestablish() error { return c.do(c.preestablish) }

// ReleaseSession ends the pre-established session, and any call in it.
func (c *Client) ReleaseSession() error {
	return c.do(func() error {
		if c.standing == nil {
			return errors.New("there is no pre-established session")
		}
		c.standing.release()
		return nil
	})
}

// Levels returns how loud the speech sent and the sound played are, from 0 to 1.
func (c *Client) Levels() (mic, speaker float64) { return c.device.Levels() }

// Stats returns the packet counts of a call, or zeros if it is not established.
func (c *Client) Stats(id CallID) (stats audio.Stats) {
	c.loop.Do(func() {
		if k := c.find(id, (*call).joined); k != nil && k.phase == established {
			stats = k.session.stream.Stats()
		}
	})
	return stats
}

var errNotEstablished = errors.New("the call is not established yet")

func noCall(id CallID) error {
	if id == Current {
		return errors.New("there is no call")
	}
	return fmt.Errorf("call %d has ended", id)
}

func (c *Client) withCall(id CallID, prefer func(*call) bool, command func(*call) error) error {
	return c.do(func() error {
		if k := c.find(id, prefer); k != nil {
			return command(k)
		}
		return noCall(id)
	})
}

// find returns a call that the user knows of. Current is the latest that is
// preferred, or else the latest.
func (c *Client) find(id CallID, prefer func(*call) bool) (found *call) {
	for _, k := range slices.Backward(c.calls) {
		switch {
		case k.phase == arriving, k.Hidden && id == Current:
		case k.Call == id, id == Current && prefer(k):
			return k
		case id == Current && found == nil:
			found = k
		}
	}
	return found
}
