package floorcrypt

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"testing"
)

// The vectors of RFC 7714 start from session keys, which pion cannot be given.
// So the two steps are written out here, each checked against its RFC's vector,
// and the package is checked against the two together.

// sessionKey is the key derivation of RFC 3711 4.3.
func sessionKey(masterKey, masterSalt []byte, label byte, size int) []byte {
	iv, key := make([]byte, aes.BlockSize), make([]byte, size)
	copy(iv, masterSalt)
	iv[7] ^= label
	cipher.NewCTR(must(aes.NewCipher(masterKey)), iv).XORKeyStream(key, key)
	return key
}

// seal is RFC 7714 9. The word is the E bit and the index.
func seal(key, salt, packet []byte, word uint32) []byte {
	trailer := binary.BigEndian.AppendUint32(nil, word)
	iv := binary.BigEndian.AppendUint32(slices.Concat([]byte{0, 0}, packet[4:8], []byte{0, 0}), word&^(1<<31))
	subtle.XORBytes(iv, iv, salt)
	open := len(packet)
	if word>>31 == 1 {
		open = 8
	}
	sealed := must(cipher.NewGCM(must(aes.NewCipher(key)))).Seal(nil, iv, packet[open:], slices.Concat(packet[:open], trailer))
	return slices.Concat(packet[:open], sealed, trailer)
}

func (k testKey) reference(packet []byte, word uint32) []byte {
	key, salt := k.SRTCP()
	return append(seal(sessionKey(key, salt, 3, 16), sessionKey(key, salt, 5, 12), packet, word), k.MKI()...)
}

func unhex(s string) []byte { return must(hex.DecodeString(s)) }

func wantBytes(t *testing.T, name string, got, want []byte) {
	t.Helper()
	if !bytes.Equal(got, want) {
		t.Errorf("%s = %x, want %x", name, got, want)
	}
}

const rfcPacket = "81c8000d4d6172734e5450314e545032525450200000042a0000e9304c756e61deadbeefdeadbeefdeadbeefdeadbeefdeadbeef"

func TestReferenceMatchesRFCs(t *testing.T) {
	key, salt := unhex("e1f97a0d3e018be0d64fa32c06de4139"), unhex("0ec675ad498afeebb6960b3aabe6")
	wantBytes(t, "RFC 3711 B.3 cipher key", sessionKey(key, salt, 0, 16), unhex("c61e7a93744f39ee10734afe3ff7a087"))
	wantBytes(t, "RFC 3711 B.3 cipher salt", sessionKey(key, salt, 2, 14), unhex("30cbbc08863d8c85d49db34a9ae1"))

	key, salt = unhex("000102030405060708090a0b0c0d0e0f"), []byte("Quid pro quo")
	wantBytes(t, "RFC 7714 17.1", seal(key, salt, unhex(rfcPacket), 0x800005d4), unhex("81c8000d4d617273"+
		"63e94885dcdab67ca727d7662f6b7e997ff5c0f76c06f32dc676a5f1730d6fda4ce09b4686303ded0bb9275b"+
		"c84aa45896cf4d2fc5abf87245d9eade800005d4"))
	wantBytes(t, "RFC 7714 17.3", seal(key, salt, unhex(rfcPacket), 0x5d4), unhex(rfcPacket+"841dd9683dd78ec92ae58790125f62b3000005d4"))
}

func TestPacketsMatchReference(t *testing.T) {
	for _, packet := range [][]byte{unhex(rfcPacket), request(7)} {
		client, server := pair(t)
		wantBytes(t, "client's packet", must(client.Protect(packet)), csk.reference(packet, 0x80000001))
		wantBytes(t, "server's packet", must(server.Protect(packet)), csk.reference(packet, 0xc0000001))

		// Other implementations count from 0 at either end.
		client, _ = pair(t)
		wantBytes(t, "decrypted", must(client.Unprotect(csk.reference(packet, 0x80000000))), packet)
	}
}
