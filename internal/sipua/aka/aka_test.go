package aka

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The test data of TS 35.208: K, RAND, SQN, AMF, OP; then OPc, f1, f1*, f2, f5, f3, f4, f5*.
var sets = [][2]string{{
	"465b5ce8b199b49faa5f0a2ee238a6bc 23553cbe9637a89d218ae64dae47bf35 ff9bb4d0b607 b9b9 cdc202d5123e20f62b6d676ac72cb318",
	"cd63cb71954a9f4e48a5994e37a02baf 4a9ffac354dfafb3 01cfaf9ec4e871e9 a54211d5e3ba50bf aa689c648370 b40ba9a3c58b2a05bbf0d987b21bf8cb f769bcd751044604127672711c6d3441 451e8beca43b",
}, {
	"0396eb317b6d1c36f19c1c84cd6ffd16 c00d603103dcee52c4478119494202e8 fd8eef40df7d af17 ff53bade17df5d4e793073ce9d7579fa",
	"53c15671c60a4b731c55b4a441c0bde2 5df5b31807e258b0 a8c016e51ef4a343 d3a628ed988620f0 c47783995f72 58c433ff7a7082acd424220f2b67c556 21a8c1f929702adb3e738488b9f5c5da 30f1197061c1",
}, {
	"fec86ba6eb707ed08905757b1bb44b8f 9f7c8d021accf4db213ccff0c7f71a6a 9d0277595ffc 725c dbc59adcb6f9a0ef735477b7fadf8374",
	"1006020f0a478bf6b699f15c062e42b3 9cabc3e99baf7281 95814ba2b3044324 8011c48c0c214ed2 33484dc2136b 5dbdbb2954e8f3cde665b046179a5098 59a92d3b476a0443487055cf88b2307b deacdd848cc6",
}, {
	"9e5944aea94b81165c82fbf9f32db751 ce83dbc54ac0274a157c17f80d017bd6 0b604a81eca8 9e09 223014c5806694c007ca1eeef57f004f",
	"a64a507ae1a2a98bb88eb4210135dc87 74a58220cba84c49 ac2cc74a96871837 f365cd683cd92e96 f0b9c08ad02e e203edb3971574f5a94b0d61b816345d 0c4524adeac041c4dd830d20854fc46b 6085a86c6f63",
}, {
	"4ab1deb05ca6ceb051fc98e77d026a84 74b0cd6031a1c8339b2b6ce2b8c4a186 e880a1b580b6 9f07 2d16c5cd1fdf6b22383584e3bef2a8d8",
	"dcf07cbd51855290b92a07a9891e523e 49e785dd12626ef2 9e85790336bb3fa2 5860fc1bce351e7e 31e11a609118 7657766b373d1c2138f307e3de9242f9 1c42e960d89b8fa99f2744e0708ccb53 fe2555e54aa9",
}}

func fields(t *testing.T, s string) (values [][]byte) {
	t.Helper()
	for _, digits := range strings.Fields(s) {
		value, err := hex.DecodeString(digits)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, value)
	}
	return values
}

func TestMilenage(t *testing.T) {
	for _, set := range sets {
		in := fields(t, set[0])
		k, rand := block(in[0]), block(in[1])
		m := newMilenage(k, OPc(k, block(in[4])))
		macA, macS := m.f1(rand, in[2], in[3])
		res, ak := m.f25(rand)
		if got := fmt.Sprintf("%x %x %x %x %x %x %x %x", m.opc, macA, macS, res, ak, m.out(rand, 32, 2), m.out(rand, 64, 4), m.f5star(rand)); got != set[1] {
			t.Errorf("K %x:\n got %s\nwant %s", k, got, set[1])
		}
	}
}

func TestCard(t *testing.T) {
	in, out := fields(t, sets[0][0]), fields(t, sets[0][1])
	card := NewCard(block(in[0]), block(out[0]))
	challenge := func(sqn string) []byte {
		concealed := fields(t, sqn)[0]
		mac, _ := card.f1(block(in[1]), concealed, in[3])
		for i := range concealed {
			concealed[i] ^= out[4][i]
		}
		return slices.Concat(in[1], concealed, in[3], mac, []byte("server data"))
	}
	for _, step := range []struct {
		sqn   string
		fresh bool
	}{
		{"ff9bb4d0b607", true},
		{"ff9bb4d0b607", false}, // replayed
		{"ff9bb4d0b5e7", false}, // older, with the same index
		{"ff9bb4d0b5e8", true},  // older, with another
		{"ff9bb4d0b627", true},
	} {
		res, auts, err := card.Authenticate(challenge(step.sqn))
		if err != nil || slices.Equal(res, out[3]) != step.fresh || (auts == nil) != step.fresh {
			t.Errorf("SQN %s: RES %x, AUTS %x, %v", step.sqn, res, auts, err)
		}
	}
	forged := challenge("ff9bb4d0b647")
	forged[31] ^= 1
	if res, auts, err := card.Authenticate(forged); !errors.Is(err, ErrNetwork) || res != nil || auts != nil {
		t.Errorf("a false AUTN gives %x, %x, %v", res, auts, err)
	}
	if _, _, err := card.Authenticate(forged[:31]); err == nil {
		t.Error("a short challenge is answered")
	}
}
