package script

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// parseTrack makes a GPX document, whose points are evenly spaced in time.
func parseTrack(p *parser, args []string) (action, error) {
	if len(args) < 3 {
		return nil, errUsage
	}
	length, err := parseDuration(args[0])
	if err != nil {
		return nil, err
	}
	if length == 0 {
		return nil, errors.New("a track must take longer than 0s")
	}
	var document strings.Builder
	document.WriteString(`<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="mcptt"><trk><trkseg>`)
	points, start := args[1:], time.Now().UTC()
	for i, point := range points {
		degrees, err := parsePosition(strings.Split(point, ","))
		if err != nil {
			return nil, err
		}
		at := start.Add(length * time.Duration(i) / time.Duration(len(points)-1))
		fmt.Fprintf(&document, `<trkpt lat="%f" lon="%f"><time>%s</time></trkpt>`, degrees[0], degrees[1], at.Format(time.RFC3339Nano))
	}
	p.user.track = document.String() + "</trkseg></trk></gpx>\n"
	return nil, nil
}

// writeTrack puts a user's track among the lab's files, and returns its path.
func (s *stage) writeTrack(u *user) (string, error) {
	path := filepath.Join(s.dir, strings.ReplaceAll(u.name, "/", "+")+".gpx")
	return path, os.WriteFile(path, []byte(u.track), 0o600)
}
