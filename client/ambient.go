package client

import (
	"errors"
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// Ambient is which end of an ambient listening call we ask to be (TS 24.379 11.1.6).
type Ambient string

// The two ends.
const (
	AmbientListen  Ambient = "remote-init" // we listen to the other user, who is not told
	AmbientBeHeard Ambient = "local-init"  // the other user listens to us
)

// Our part in an ambient listening call, as CallInfo gives it.
const (
	listening = "listening"
	heard     = "heard"
)

const releaseCapability = "g.3gpp.mcptt.ambient-listening-call-release"

// checkAmbient fits a request to ambient listening, which is always forced and
// has floor control.
func (request *CallRequest) checkAmbient() error {
	switch {
	case request.Ambient != AmbientListen && request.Ambient != AmbientBeHeard:
		return errors.New("ambient listening is remote-init or local-init")
	case len(request.Targets) > 1 || request.FirstToAnswer || request.ToAlias || request.Announce:
		return errors.New("ambient listening is with one user")
	case request.Emergency || request.Alert || request.NoFloor || request.Commencement != "":
		return errors.New("ambient listening takes no emergency, commencement mode or choice of floor control")
	}
	request.Commencement, request.Implicit = ForceAuto, request.Ambient == AmbientBeHeard
	return nil
}

func ambientPart(kind mcpttinfo.AmbientType, outgoing bool) string {
	if (kind == mcpttinfo.LocalInit) == outgoing {
		return heard
	}
	return listening
}

// noteCapabilities reads whether the server lets us release the call.
func (k *call) noteCapabilities(m sipua.Message) {
	k.mayRelease = k.mayRelease || strings.Contains(strings.ToLower(strings.Join(m.Lines("Feature-Caps"), ",")), releaseCapability)
}

func (k *call) mayHangUp() error {
	if k.Ambient != "" && k.phase == established && !k.mayRelease {
		return errors.New("the server does not let this side end the ambient listening call")
	}
	return nil
}
