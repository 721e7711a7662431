// Package text reads text as people save it, and makes foreign text safe to show.
//
// Use [ReadFile] or [Decode] on anything that may have come out of an editor,
// and [Printable] on anything bound for a terminal, a log or a SIP header.
package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode turns UTF-8 or UTF-16, with or without a byte order mark, into a
// string whose lines end in LF. It refuses other encodings and binary data.
func Decode(data []byte) (string, error) {
	if order := utf16Order(data); order != nil {
		var err error
		if data, err = fromUTF16(data, order); err != nil {
			return "", err
		}
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("this is binary data, not text; save it as UTF-8 text")
	}
	s := strings.ReplaceAll(strings.ReplaceAll(string(data), "\r\n", "\n"), "\r", "\n")
	number := 0
	for line := range strings.Lines(s) {
		number++
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is not valid UTF-8; save the text as UTF-8", number)
		}
	}
	return s, nil
}

// utf16Order returns the byte order of UTF-16 data, or nil for anything else.
// Without a byte order mark it goes by the zero half of the first character,
// which is ASCII in every format that we read.
func utf16Order(data []byte) binary.ByteOrder {
	if len(data) < 2 {
		return nil
	}
	first, second := data[0], data[1]
	switch {
	case first == 0xFF && second == 0xFE, isASCIIText(first) && second == 0:
		return binary.LittleEndian
	case first == 0xFE && second == 0xFF, first == 0 && isASCIIText(second):
		return binary.BigEndian
	}
	return nil
}

func isASCIIText(b byte) bool {
	return b >= ' ' && b <= '~' || b == '\t' || b == '\n' || b == '\r'
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	damaged := errors.New("the UTF-16 text is damaged or cut short; save it again as UTF-8")
	if len(data)%2 != 0 {
		return nil, damaged
	}
	out := make([]byte, 0, len(data)/2)
	for ; len(data) > 0; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if data = data[2:]; len(data) == 0 {
				return nil, damaged
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data))); r == utf8.RuneError {
				return nil, damaged
			}
		}
		out = utf8.AppendRune(out, r)
	}
	return out, nil
}
