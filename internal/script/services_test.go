package script

import (
	"strings"
	"testing"
)

func TestMistakesInServiceLines(t *testing.T) {
	for line, want := range map[string]string{
		"alice: call-back":                           "call-back USER",
		"alice: call-back bob hgh":                   `did you mean "high"`,
		"alice: ambient bob alice":                   "ambient USER",
		"alice: call bob --priority":                 "takes one value",
		"alice: call bob --priority=1 --priority 2":  "takes one value",
		"alice: group fire-1 --priority=256":         "from 0 to 255",
		"alice: remote-call bob --auto --manual":     "exclude each other",
		"alice: remote-group bob":                    "remote-group USER GROUP",
		"alice: select fire-1 for":                   "[for USER]",
		"alice: alias chief off --take-over":         "keep one",
		"alice: bind chief off":                      "bind ALIAS GROUP",
		"alice: hold bob":                            "hold [off]",
		"alice: transfer":                            "transfer TARGET",
		"alice: forwarding bob after soon":           "not a duration",
		"alice: forwarding off after 1s":             "remove the rest",
		"alice: lab-forwarding zed":                  "unknown user",
		"alice: track 1s 45,10 91,10":                "from -90 to 90",
		"alice: track 0s 45,10 46,10":                "longer than 0s",
		"lab-alias chief users=zed":                  "unknown user",
		"lab-alias chief shard":                      `did you mean "shared"`,
		"lab-area 45 10 0":                           "metres",
		"lab-group incident constituents=undeclared": "declare it first",
		"lab alice alice/3":                          "next device of alice is alice/2",
		"lab alice bob/2":                            "name the user before it",
	} {
		if !strings.HasPrefix(line, "lab ") {
			line = "lab alice bob\n" + line
		}
		_, err := Parse("mistake", line, nil)
		wantError(t, err, want)
	}
}

func TestATrackIsFoundBesideTheScript(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "walk.gpx", []byte(`<gpx version="1.1"><wpt lat="12.25" lon="-3.5"/></gpx>`))
	path := writeFile(t, dir, "walk.mcptt", []byte(`lab alice
		alice: set location.track walk.gpx
		alice: locate
		alice: expect location.report location~12.2`))
	play(t, must(Load(path, nil, nil)), Options{})
}
