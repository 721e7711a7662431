package sakke

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/keys/internal/fp"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

// The example of RFC 6508 appendix A.
const (
	exampleID   = "2011-02\x00tel:+447700900123\x00"
	exampleZ    = "aff429d35f84b110d094803b3595a6e2998bc99f"
	exampleSSV  = "123456789abcdef0123456789abcdef0"
	exampleData = "0444e8ad44ab8592a6a5a3ddca5cf896c718043606a01d650def37a01f37c228c332fc317354e2c274d4daf8ad001054" +
		"c76ce57971c6f4486d5723043261c506ebf5be438f53de04f067c776e0dd3b71a6290133283725a532f21af145126dc1" +
		"d777ecc27be50835bd28098b8a73d9f801d893793a41ff5c49b87e79f2be4d56ce557e134ad85bb1d4b9ce4f8be4b08a" +
		"12babf55b1d6f1d7a638019ea28e15ab1c9f76375fdd1210d4f4351b9a009486b7f3ed46c965ded2d80dade4f38c6721" +
		"d52c3ad103a10ebd2959248b4ef006836bf097448e6107c9edee9fb704823df199f832c905ae45f8a247a072d8ef729e" +
		"abc5e27574b07739b34be74a532f747b8689e0bc661aa1e91638e6acc84e496507"
)

func TestRFC6508Example(t *testing.T) {
	receiver := newTestReceiver(t, &Master{reduce(unhex(exampleZ))}, []byte(exampleID))
	if err := receiver.Validate(); err != nil {
		t.Error(err)
	}
	data, _ := sealed(receiver, unhex(exampleSSV), slices.Clone)
	vectors.Equal(t, "encapsulated data", data, unhex(exampleData))
	for range plainUses + 1 { // without, then with prepared lines
		vectors.Equal(t, "SSV", must(receiver.Decapsulate(unhex(exampleData))), unhex(exampleSSV))
	}
}

func TestRFC6508Sample(t *testing.T) {
	sample := vectors.Read[struct {
		Parameters map[string]json.RawMessage `json:"parameter_set_1"`
		Example    map[string]vectors.Hex
	}](t, "rfc6508.json")
	parameter := func(name string) []byte { return unhex(strings.Trim(string(sample.Parameters[name]), `"`)) }
	p := new(fp.Element).Neg(new(fp.One())).Bytes() // p-1
	p[fp.Size-1]++
	vectors.Equal(t, "p", p, parameter("p"))
	vectors.Equal(t, "q", unhex(hexQ), parameter("q"))
	vectors.Equal(t, "P", unhex(hexP), slices.Concat([]byte{4}, parameter("Px"), parameter("Py")))
	vectors.Equal(t, "g", unhex(hexG), parameter("g"))

	e := sample.Example
	master := &Master{reduce(e["z"])}
	receiver := newTestReceiver(t, master, e["ID"])
	r := toScalar(ephemeral(e["SSV"], e["ID"]))
	data, gr := sealed(receiver, e["SSV"], slices.Clone)
	for name, got := range map[string][]byte{
		"Z":                 master.Public(),
		"RSK":               receiver.rsk.bytes(),
		"r":                 r[:],
		"R":                 data[:pointSize],
		"g_r":               gr,
		"mask":              mask(gr),
		"H":                 data[pointSize:],
		"encapsulated_data": data,
		"w":                 receiver.pair(must(parsePoint(e["R"]))).Bytes(),
		"SSV":               must(receiver.Decapsulate(e["encapsulated_data"])),
	} {
		vectors.Equal(t, name, got, e[name])
	}
}
