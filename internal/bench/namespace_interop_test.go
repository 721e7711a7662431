//go:build interop && linux

package bench

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// builtVariable names the folder with the programs, and is set only inside the namespace.
const builtVariable = "MCPTT_BENCH_PROGRAMS"

// TestMain builds the programs, which may need the network, and then runs the
// benchmarks again in a namespace of their own, where baresip can reach nobody.
func TestMain(m *testing.M) {
	flag.Parse()
	var err error
	switch {
	case flag.Lookup("test.bench").Value.String() == "":
		os.Exit(m.Run())
	case os.Getenv(builtVariable) == "":
		err = buildAndIsolate()
	default:
		if err = raiseLoopback(); err == nil {
			os.Exit(m.Run())
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndIsolate() error {
	dir, err := os.MkdirTemp("", "mcptt-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	for _, arguments := range [][]string{
		{"build", "-trimpath", "-tags", "portaudio", "-o", dir, "../../cmd/mcptt"},
		{"test", "-c", "-tags", "interop", "-o", dir, "../../keys"},
	} {
		if out, err := exec.Command("go", arguments...).CombinedOutput(); err != nil {
			return fmt.Errorf("go %v: %w\n%s", arguments, err, out)
		}
	}
	inside := exec.Command("/proc/self/exe", os.Args[1:]...)
	inside.Stdout, inside.Stderr, inside.Env = os.Stdout, os.Stderr, append(os.Environ(), builtVariable+"="+dir)
	inside.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	if err := inside.Start(); err != nil {
		return fmt.Errorf("cannot make a network namespace; allow unprivileged user namespaces, or run as root: %w", err)
	}
	return inside.Wait()
}

func raiseLoopback() error {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	request, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP)
	return unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request)
}
