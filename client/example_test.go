package client_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

// Alice calls Bob and talks; Bob answers, hears her and hangs up. Commands go in
// through a client's methods, and all that follows comes back as events.
func Example() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	aliceFile, bobFile, stop := exampleServer()
	defer stop()

	alice, aliceEvents := startClient(ctx, aliceFile)
	defer stopClient(ctx, alice, aliceEvents)
	bob, bobEvents := startClient(ctx, bobFile)
	defer stopClient(ctx, bob, bobEvents)

	_, err := alice.Call(client.CallRequest{Targets: []string{"bob"}})
	for err == nil {
		select {
		case event := <-aliceEvents:
			switch e := event.(type) {
			case client.CallEstablished:
				err = alice.Press(e.Call, nil) // nil is the configured input
			case client.CallEnded:
				fmt.Println("alice: the call has ended:", e.Reason)
				return
			}
		case event := <-bobEvents:
			switch e := event.(type) {
			case client.CallIncoming:
				fmt.Println("bob: a", e.Type, "call from", e.From)
				err = bob.Answer(e.Call)
			case client.SpeechHeard:
				fmt.Println("bob: speech, encrypted:", e.Encrypted)
				err = bob.Hangup(e.Call)
			}
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	fmt.Println(err)

	// Output:
	// bob: a private call from alice
	// bob: speech, encrypted: true
	// alice: the call has ended: remote-hangup
}

// startClient registers the user of a configuration file.
func startClient(ctx context.Context, file string) (*client.Client, <-chan client.Event) {
	cfg, err := config.Load(file)
	if err != nil {
		log.Fatal(err)
	}
	cfg.Audio.Input, cfg.Audio.Output = "tone", "none" // in place of microphone and speaker
	c, err := client.New(cfg, client.Options{})
	if err != nil {
		log.Fatal(err)
	}
	events := c.Events() // before Start, so that none is missed
	if err := c.Start(ctx); err != nil {
		log.Fatal(err)
	}
	return c, events
}

// stopClient hangs up, de-registers, and reads the last events, which ends the subscription.
func stopClient(ctx context.Context, c *client.Client, events <-chan client.Event) {
	c.Close(ctx)
	for range events {
	}
}

// exampleServer stands in for an MCPTT network. Your program needs only the
// files, which "mcptt init" or "mcptt lab --dir DIR" writes.
func exampleServer() (aliceFile, bobFile string, stop func()) {
	dir, err := os.MkdirTemp("", "mcptt-example-")
	if err != nil {
		log.Fatal(err)
	}
	server, err := lab.Start(lab.Options{Dir: dir, Users: []lab.User{{Name: "alice"}, {Name: "bob"}}})
	if err != nil {
		log.Fatal(err)
	}
	return server.ConfigPath("alice"), server.ConfigPath("bob"), func() {
		server.Close()
		os.RemoveAll(dir)
	}
}
