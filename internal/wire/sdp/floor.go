package sdp

import (
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"
)

// floorFormat is the format of the floor control m-line (TS 24.380 clause 12).
const floorFormat = "MCPTT"

// Floor is the floor control stream with its parameters (TS 24.380 clause 14).
// A number that is 0 is absent.
type Floor struct {
	Addr            netip.AddrPort
	Queueing        bool   // mc_queueing
	Priority        int    // mc_priority: the highest wanted or allowed, up to 255
	Granted         bool   // mc_granted: in an offer "I can take a grant", in an answer the grant
	ImplicitRequest bool   // mc_implicit_request
	NoFloorControl  bool   // mc_no_floor_ctrl
	SSRC            uint32 // mc_ssrc: the SSRC for the offerer's speech
	FloorSSRC       uint32 // mc_floor_ssrc: the SSRC for control messages to the author
}

// SplitFloorParameters splits the value of the floor stream's fmtp attribute.
// Peers separate parameters with semicolons, colons or spaces.
func SplitFloorParameters(fmtp string) []string {
	return strings.FieldsFunc(fmtp, func(r rune) bool { return r == ';' || r == ':' || r == ' ' })
}

// FloorParameterMeaning says what a parameter is for, or "" if there is none of that name.
func FloorParameterMeaning(name string) string { return floorMeanings[name] }

var floorMeanings = map[string]string{
	"mc_queueing":         "floor requests may be queued",
	"mc_priority":         "the highest floor priority",
	"mc_granted":          "offer: a grant may come in the answer; answer: the floor is granted",
	"mc_implicit_request": "this is also a floor request",
	"mc_no_floor_ctrl":    "the call has no floor control",
	"mc_ssrc":             "the SSRC for the offerer's speech",
	"mc_floor_ssrc":       "the SSRC for floor messages to the author",
}

// parseFloor passes over unknown parameters and bad numbers.
func parseFloor(addr netip.AddrPort, fmtp string) *Floor {
	f := &Floor{Addr: addr}
	for _, param := range SplitFloorParameters(strings.ToLower(fmtp)) {
		name, value, _ := strings.Cut(param, "=")
		number, err := strconv.ParseUint(value, 10, 32)
		if err != nil {
			number = 0
		}
		on := value != "0" && value != "false"
		switch name {
		case "mc_queueing":
			f.Queueing = on
		case "mc_priority":
			f.Priority = int(min(number, math.MaxUint8))
		case "mc_granted":
			f.Granted = on
		case "mc_implicit_request":
			f.ImplicitRequest = on
		case "mc_no_floor_ctrl":
			f.NoFloorControl = on
		case "mc_ssrc":
			f.SSRC = uint32(number)
		case "mc_floor_ssrc":
			f.FloorSSRC = uint32(number)
		}
	}
	return f
}

func (f *Floor) fmtp() string {
	var params []string
	add := func(present bool, param string) {
		if present {
			params = append(params, param)
		}
	}
	add(f.Queueing, "mc_queueing")
	add(f.Priority > 0, fmt.Sprint("mc_priority=", min(f.Priority, math.MaxUint8)))
	add(f.Granted, "mc_granted")
	add(f.ImplicitRequest, "mc_implicit_request")
	add(f.SSRC != 0, fmt.Sprint("mc_ssrc=", f.SSRC))
	add(f.FloorSSRC != 0, fmt.Sprint("mc_floor_ssrc=", f.FloorSSRC))
	add(f.NoFloorControl, "mc_no_floor_ctrl")
	return strings.Join(params, ";")
}
