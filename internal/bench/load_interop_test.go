//go:build interop && linux

package bench

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/load"
)

// runLoad runs "mcptt load" on its own lab. The table does the judging, so a
// missed limit is no error here.
func runLoad(b *testing.B, flags string) (r load.Result) {
	b.Helper()
	cmd := exec.Command(built("mcptt"), strings.Fields("load --json "+flags)...)
	var summary bytes.Buffer
	cmd.Stderr = &summary
	out, err := cmd.Output()
	if json.Unmarshal(out, &r) != nil || r.Calls.Completed == 0 || r.Calls.Encrypted < r.Calls.Completed {
		b.Fatalf("%v made no encrypted calls (%v):\n%s", cmd.Args, err, &summary)
	}
	if err != nil || testing.Verbose() {
		b.Logf("%v\n%s", cmd.Args[1:], &summary)
	}
	return r
}

func access(b *testing.B) []row {
	r := runLoad(b, "--clients 40 --rate 40 --count 20 --bursts 50 --talk 100ms --pause 0 --duration 1m")
	return []row{{figure: "press to floor granted, 99 %", ours: ms(r.Delays.Access.Percentile(99)), unit: "ms", target: 5}}
}

func lateEntry(b *testing.B) []row {
	r := runLoad(b, "--clients 20 --group-size 5 --count 4 --bursts 15 --late-entries 15 --talk 400ms --pause 50ms --duration 1m")
	return []row{{figure: "late entry until speech is heard, 95 %", ours: ms(r.Delays.LateEntry.Percentile(95)), unit: "ms", target: 100}}
}

// carried gives the rows by which a large run is judged.
func carried(what string, r load.Result) []row {
	return []row{
		{figure: what + ": clients and calls that failed", ours: float64(r.Clients.Wanted - r.Clients.Ready + r.Clients.Dropped + r.Calls.Failed)},
		{figure: what + ": loss", ours: 100 * float64(r.Speech.Lost) / float64(r.Speech.Expected), unit: "%", target: 0.1},
		{figure: what + ": access, 95 %", ours: ms(r.Delays.Access.Percentile(95)), unit: "ms", target: 300},
		{figure: what + ": mouth to ear, 95 %", ours: ms(r.Delays.MouthToEar.Percentile(95)), unit: "ms", target: 300},
		{figure: what + ": peak memory", ours: r.Runs[0].PeakMiB, unit: "MiB", aside: true},
	}
}

// manyCalls has a few more calls than a tenth of the clients, as some are always
// between two bursts.
func manyCalls(b *testing.B) []row {
	const pattern = " --bursts 2 --talk 8s --pause 0 --duration 30s"
	few, many := runLoad(b, "--clients 100 --calls 11 --rate 2"+pattern), runLoad(b, "--clients 1000 --calls 110 --rate 20"+pattern)
	perClient := func(figure, unit string, of func(load.Result) float64) row {
		return row{figure: "1,000 clients: " + figure, ours: of(many), unit: unit, peer: "100 clients", theirs: of(few), target: 1.5, relative: true}
	}
	return append(carried("1,000 clients", many),
		row{figure: "1,000 clients: talking at once", ours: float64(many.Runs[0].PeakTalking), aside: true},
		perClient("CPU to start one", "ms", func(r load.Result) float64 { return r.Runs[0].StartCPUMS }),
		perClient("CPU for a packet", "µs", func(r load.Result) float64 { return 1e6 * r.Runs[0].CPUSeconds / float64(r.Speech.Expected) }),
		perClient("memory of one", "KiB", func(r load.Result) float64 { return r.Runs[0].ClientKiB }))
}

func largeGroup(b *testing.B) []row {
	r := runLoad(b, "--group-size 501 --count 1 --bursts 10 --talk 3s --duration 1m")
	return append(carried("500 listeners", r),
		row{figure: "500 listeners: until all are in the call", ours: ms(r.Delays.SetUp.Percentile(100)), unit: "ms", aside: true})
}

// cryptography runs the benchmarks of package keys that take turns with wolfSSL.
func cryptography(b *testing.B) (rows []row) {
	for _, r := range []struct {
		benchmark, figure string
		target            float64
	}{
		{"Decapsulate", "SAKKE decapsulation", 0.25},
		{"EncapsulateNew", "SAKKE encapsulation to a new recipient", 0.15},
		{"Verify", "ECCSI verification", 0.2},
	} {
		cmd := exec.Command(built("keys.test"), "-test.run=^$", "-test.benchtime=2s", "-test.bench=^Benchmark"+r.benchmark+"WolfSSL$")
		cmd.Dir = "../../keys"
		out, err := cmd.CombinedOutput()
		metric := func(unit string) float64 {
			found := regexp.MustCompile(`([0-9.]+) ` + unit).FindSubmatch(out)
			if err != nil || found == nil {
				b.Fatalf("%v gives no %s (%v):\n%s", cmd.Args, unit, err, out)
			}
			ns, err := strconv.ParseFloat(string(found[1]), 64)
			must(b, err)
			return ns / 1e6
		}
		rows = append(rows, row{figure: r.figure, ours: metric("ns/op"), unit: "ms", peer: "wolfSSL", theirs: metric("wolfSSL-ns/op"), target: r.target, relative: true})
	}
	return rows
}
