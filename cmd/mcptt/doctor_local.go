package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

// The doctor's own steps.
const (
	stepSound client.Step = "sound"
	stepCodec client.Step = "codec"
)

func checkSound(wanted config.Audio) (found []finding) {
	opts := audio.Options{Input: wanted.Input, Output: wanted.Output}
	if strings.EqualFold(filepath.Ext(opts.Output), ".wav") { // opening it would erase a recording
		if _, err := os.Stat(filepath.Dir(opts.Output)); err != nil {
			return []finding{{markFailed, stepSound, fmt.Sprintf("audio.output has no folder (%v); make it, or name another file", err)}}
		}
		opts.Output = "none"
	}
	device, err := audio.Open(opts)
	if err != nil {
		return []finding{{markFailed, stepSound, err.Error()}}
	}
	defer device.Close()
	for _, notice := range device.Notices() {
		found = append(found, finding{markFailed, stepSound, notice})
	}
	if len(found) > 0 {
		return found
	}
	return []finding{{markOK, stepSound, "input " + wanted.Input + ", output " + wanted.Output}}
}

func checkCodecs(wanted []string) (found []finding) {
	var usable []string
	for _, name := range wanted {
		if err := audio.Codec(name).Available(); err != nil {
			found = append(found, finding{markWarning, stepCodec, err.Error()})
		} else {
			usable = append(usable, name)
		}
	}
	if len(usable) == 0 {
		return append(found, finding{markFailed, stepCodec, "no codec works; add PCMU to audio.codecs"})
	}
	return append(found, finding{markOK, stepCodec, strings.Join(usable, ", ")})
}

// untaken describes a step that the client did not report: start-up stopped
// before it, or else it needs no server.
func untaken(cfg *config.Config, step client.Step, stopped bool) finding {
	skipped := func(why string) finding { return finding{markSkipped, step, why} }
	switch {
	case step == client.StepKeys && cfg.Security.EndToEnd == config.Off:
		return skipped(`security.end_to_end is "off"`)
	case step == client.StepKeys && (!stopped || len(cfg.Security.KeyFiles) > 0):
		return checkKeys(cfg)
	case stopped:
		return skipped("not checked")
	case step == client.StepClock:
		return skipped("no server has told the time, which here is " + keyTime(time.Now()))
	case step == client.StepLogin && cfg.User.AccessToken != "":
		return skipped("user.access_token is used")
	case step == client.StepDocuments && cfg.Documents.UserProfile != "" && cfg.Documents.UserProfile != config.Disabled:
		return finding{markOK, step, "read from files"}
	}
	return skipped("not configured")
}

func checkKeys(cfg *config.Config) finding {
	ring, _, err := loadRing(cfg)
	switch verdict, err := judgeKeys(ring, err); {
	case err == nil:
		return finding{markOK, client.StepKeys, verdict}
	case cfg.Security.EndToEnd != config.Required:
		return finding{markWarning, client.StepKeys, err.Error()}
	case len(ring.Contents().KeySets) == 0:
		return finding{markFailed, client.StepKeys,
			`the user has no keys; set kms.url, or run "mcptt keys import", or set security.end_to_end = "off" for calls in clear`}
	default:
		return finding{markFailed, client.StepKeys, err.Error()}
	}
}
