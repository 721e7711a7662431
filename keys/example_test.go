package keys_test

import (
	"bytes"
	"fmt"
	"log"
	"time"

	"github.com/mcptt/mcptt/keys"
)

// Alice sends Bob the key of a private call.
func Example() {
	const alice, bob = "sip:alice@example.org", "sip:bob@example.org"
	now := time.Now()

	kms, err := keys.NewKMS("kms.example.org")
	if err != nil {
		log.Fatal(err)
	}
	provision := func(user string) *keys.Ring {
		keySets, err := kms.KeyProvResponse(user, now)
		if err != nil {
			log.Fatal(err)
		}
		ring := keys.NewRing(user, 5*time.Minute)
		if err := ring.Load(kms.InitResponse(user, now), keySets); err != nil {
			log.Fatal(err)
		}
		return ring
	}
	alicesRing, bobsRing := provision(alice), provision(bob)

	sent, message, err := alicesRing.NewPCK(keys.Party{URI: bob}, now)
	if err != nil {
		log.Fatal(err)
	}
	received, signer, err := bobsRing.OpenPCK(message, []keys.Party{{URI: alice}}, now)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(received.ID.Purpose(), "signed by", signer.URI)

	alicesKey, _ := sent.SRTP(0)
	bobsKey, _ := received.SRTP(0)
	fmt.Println("same SRTP key:", bytes.Equal(alicesKey, bobsKey))

	_, _, err = bobsRing.OpenPCK(message, []keys.Party{{URI: alice}}, now)
	fmt.Println(err)
	// Output:
	// PCK signed by sip:alice@example.org
	// same SRTP key: true
	// I_MESSAGE refused: it is a replay of a message received before
}
