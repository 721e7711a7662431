package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const (
	mediaKeysHeading = "# mcptt media keys, version 1: PROTOCOL SUITE MKI MASTER-KEY MASTER-SALT\n"
	mediaKeysWaiting = 4096    // lines that may wait for the disk
	mediaKeysKnown   = 100_000 // lines remembered, so that each is written once
)

// keyFile is the file of --media-keys, which docs/commands.md describes.
type keyFile struct {
	queue chan string
	done  chan error

	mu    sync.Mutex
	known map[string]bool // nil once it is closed
	lost  bool
}

func createKeyFile(path string) (*keyFile, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err == nil {
		if err = makePrivate(file); err != nil {
			file.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write the media keys to %s: %w", text.Printable(path), errors.Unwrap(err))
	}
	f := &keyFile{queue: make(chan string, mediaKeysWaiting), done: make(chan error, 1), known: map[string]bool{}}
	f.queue <- mediaKeysHeading
	go func() {
		var failure error
		for line := range f.queue {
			_, err := io.WriteString(file, line)
			failure = cmp.Or(failure, err)
		}
		f.done <- cmp.Or(failure, file.Close())
	}()
	return f, nil
}

// makePrivate is for a file that was there before. It leaves pipes and devices alone.
func makePrivate(file *os.File) error {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return err
	}
	return file.Chmod(0o600)
}

// add never blocks, as client.Options.MediaKeys demands.
func (f *keyFile) add(k client.MediaKey) {
	protocol := "srtp"
	if k.Call == 0 {
		protocol = "srtcp"
	}
	line := fmt.Sprintf("%s AEAD_AES_128_GCM %x %x %x\n", protocol, k.MKI, k.Key, k.Salt)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.known == nil || f.known[line] {
		return
	}
	if len(f.known) == mediaKeysKnown {
		clear(f.known)
	}
	select {
	case f.queue <- line:
		f.known[line] = true
	default:
		f.lost = true
	}
}

func (f *keyFile) close() error {
	f.mu.Lock()
	lost := f.lost
	f.known = nil
	f.mu.Unlock()
	close(f.queue)
	if err := <-f.done; err != nil {
		return fmt.Errorf("the media keys are incomplete: %w", err)
	}
	if lost {
		return errors.New("the media keys are incomplete, because the disk did not keep up")
	}
	return nil
}
