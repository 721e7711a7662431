package sdp

import (
	"slices"
	"strconv"
	"strings"
)

// The codecs that a Format can describe in full.
const (
	AMRWB = "AMR-WB"
	PCMU  = "PCMU"
	PCMA  = "PCMA"
)

// Payload types (RFC 3551 section 6).
const (
	pcmuType         = 0
	pcmaType         = 8
	firstDynamicType = 96
)

const highestAMRWBMode = 8

// Format is one payload type of the speech stream.
type Format struct {
	PayloadType uint8
	// Codec is AMRWB, PCMU or PCMA. For any other codec it is the whole rtpmap
	// value, such as "telephone-event/8000", or empty without one.
	Codec      string
	OctetAlign bool  // AMR-WB: octet-aligned rather than bandwidth-efficient
	Modes      []int // AMR-WB: the mode-set in rising order; nil allows all
	// Unusable marks any other codec, and AMR-WB with CRCs, robust sorting,
	// interleaving or a bad mode-set.
	Unusable bool

	params string // the fmtp value of an unusable format, to pass on unchanged
}

// NewFormat returns the format in which to offer AMRWB, PCMU or PCMA.
func NewFormat(codec string) Format {
	switch codec {
	case PCMU:
		return Format{PayloadType: pcmuType, Codec: codec}
	case PCMA:
		return Format{PayloadType: pcmaType, Codec: codec}
	}
	return Format{PayloadType: firstDynamicType, Codec: codec}
}

func parseFormat(payloadType uint8, rtpmap, fmtp string) Format {
	f := Format{PayloadType: payloadType}
	encoding := strings.TrimSuffix(strings.ToUpper(rtpmap), "/1")
	switch {
	case encoding == "PCMU/8000", rtpmap == "" && payloadType == pcmuType:
		f.Codec = PCMU
	case encoding == "PCMA/8000", rtpmap == "" && payloadType == pcmaType:
		f.Codec = PCMA
	// Some servers leave out the rtpmap of the mandatory codec.
	case encoding == "AMR-WB/16000", rtpmap == "" && payloadType >= firstDynamicType:
		f.Codec = AMRWB
		f.readAMRWBParams(fmtp)
	default:
		f.Codec, f.Unusable = rtpmap, true
	}
	if f.Unusable {
		f.params = fmtp
	}
	return f
}

// readAMRWBParams reads the parameters of RFC 4867 8.1.
func (f *Format) readAMRWBParams(fmtp string) {
	for param := range strings.SplitSeq(strings.ToLower(strings.ReplaceAll(fmtp, " ", "")), ";") {
		switch name, value, _ := strings.Cut(param, "="); name {
		case "octet-align":
			f.OctetAlign = value != "0"
		case "crc", "robust-sorting":
			f.Unusable = f.Unusable || value != "0"
		case "interleaving":
			f.Unusable = true
		case "mode-set":
			for item := range strings.SplitSeq(value, ",") {
				if mode, err := strconv.Atoi(item); err == nil && mode >= 0 && mode <= highestAMRWBMode {
					f.Modes = append(f.Modes, mode)
				} else {
					f.Unusable = true
				}
			}
		}
	}
	slices.Sort(f.Modes)
	f.Modes = slices.Compact(f.Modes)
}

func (f Format) rtpmap() string {
	switch f.Codec {
	case AMRWB:
		return "AMR-WB/16000/1"
	case PCMU, PCMA:
		return f.Codec + "/8000"
	}
	return f.Codec
}

func (f Format) fmtp() string {
	if f.Unusable || f.Codec != AMRWB {
		return f.params
	}
	var params []string
	if f.OctetAlign {
		params = append(params, "octet-align=1")
	}
	if len(f.Modes) > 0 {
		modes := make([]string, len(f.Modes))
		for i, mode := range f.Modes {
			modes[i] = strconv.Itoa(mode)
		}
		params = append(params, "mode-set="+strings.Join(modes, ","))
	}
	return strings.Join(append(params, "mode-change-capability=2"), ";")
}
