package client

import "slices"

// Select makes a call the one that Current means, and its group the selected one.
func (c *Client) Select(id CallID) error {
	return c.withCall(id, (*call).joined, func(k *call) error {
		if k.group != nil {
			c.selectGroup(k.group)
		}
		k.promote()
		c.refocus()
		return nil
	})
}

// Selected returns the call that has the PTT button, or Current if there is none.
func (c *Client) Selected() (id CallID) {
	c.loop.Do(func() { id = c.focus })
	return id
}

// promote moves a call to the end of the list, where Current finds it.
func (k *call) promote() {
	if c := k.c; k.phase != ended {
		c.calls = append(slices.DeleteFunc(c.calls, func(other *call) bool { return other == k }), k)
	}
}

// takePlace orders a call that has just been established. One that the user did
// not ask for takes the PTT button only if it outranks the call that has it.
func (k *call) takePlace() {
	c := k.c
	c.calls = slices.DeleteFunc(c.calls, func(other *call) bool { return other == k })
	rival := c.find(c.focus, (*call).joined)
	chosen := k.outgoing || k.answeredByUser
	if rival == nil || chosen || k.Emergency || !rival.Emergency && (k.group == nil || k.group == c.selected && rival.group != nil) {
		c.calls = append(c.calls, k)
	} else {
		c.calls = slices.Insert(c.calls, 0, k)
	}
}

// refocus says which call has the PTT button, and gives an emergency the speaker.
func (c *Client) refocus() {
	focus := Current
	if k := c.find(Current, (*call).joined); k != nil && k.joined() {
		focus = k.Call
	}
	if focus != c.focus && focus != Current {
		c.emit(CallSelected{Stamp: now(), Call: focus})
	}
	c.focus = focus
	urgent := slices.ContainsFunc(c.calls, func(k *call) bool { return k.Emergency && k.phase == established })
	for _, k := range c.calls {
		gain := 1.0
		if urgent && !k.Emergency {
			gain = 0
		}
		k.session.stream.SetGain(gain)
	}
}
