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

// parseFloor passes over unknown parameters and bad numbers. Peers separate
// parameters with semicolons, colons or spaces.
func parseFloor(addr netip.AddrPort, fmtp string) *Floor {
	f := &Floor{Addr: addr}
	isSeparator := func(r rune) bool { return r == ';' || r == ':' || r == ' ' }
	for param := range strings.FieldsFuncSeq(strings.ToLower(fmtp), isSeparator) {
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
