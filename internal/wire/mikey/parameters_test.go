package mikey

import (
	"bytes"
	"reflect"
	"testing"
	"time"
)

func TestMarshalKeyParameters(t *testing.T) {
	p := KeyParameters{Status: 1, Activation: time.Unix(0x60000000, 0).UTC(), Text: "x", Groups: []string{"a", "bc"}}
	got, err := p.Marshal()
	want := unhex("00" + "00000001" + "0060000000" + "0000000000" + "000178" + "000a02" + "7b000161" + "7b00026263")
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("Marshal = %x, %v; want %x", got, err, want)
	}
	if back, err := ParseKeyParameters(got); err != nil || !reflect.DeepEqual(back, p) {
		t.Errorf("read back as %+v, %v", back, err)
	}
	if _, err := (KeyParameters{Groups: make([]string, 256)}).Marshal(); err == nil {
		t.Error("256 groups fit a count of one byte")
	}
}
