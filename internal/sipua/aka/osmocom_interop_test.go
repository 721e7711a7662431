//go:build interop

package aka

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"testing"
)

// Osmocom's authentication centre makes a challenge, and reads our AUTS.
func TestInteropOsmocom(t *testing.T) {
	in := fields(t, sets[2][0])
	centre := func(args ...string) func(name string) string {
		out, err := exec.Command("osmo-auc-gen", append([]string{
			"-3", "-a", "MILENAGE", "-k", fmt.Sprintf("%x", in[0]), "-O", fmt.Sprintf("%x", in[4]), "-r", fmt.Sprintf("%x", in[1]), "-f", "8000",
		}, args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("osmo-auc-gen: %v\n%s", err, out)
		}
		return func(name string) string {
			found := regexp.MustCompile(`(?m)^` + name + `:\s*(\w+)`).FindSubmatch(out)
			if found == nil {
				t.Fatalf("no %s in:\n%s", name, out)
			}
			return string(found[1])
		}
	}
	card := NewCard(block(in[0]), OPc(block(in[0]), block(in[4])))
	vector := centre("-s", "4640")
	challenge := slices.Concat(in[1], fields(t, vector("AUTN"))[0])
	if res, _, err := card.Authenticate(challenge); err != nil || fmt.Sprintf("%x", res) != vector("RES") {
		t.Fatalf("RES is %x (%v), want %s", res, err, vector("RES"))
	}
	_, auts, _ := card.Authenticate(challenge)
	if got := centre("-A", fmt.Sprintf("%x", auts))(`SQN\.MS`); got != vector("SQN") {
		t.Errorf("the centre reads SQN %s from our AUTS, want %s", got, vector("SQN"))
	}
}
