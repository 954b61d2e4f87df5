package textfile

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

const text = "id,name\r\n1,Besançon 🚐\r\n"

func wide(order binary.AppendByteOrder, bits int, s string) string {
	var data []byte
	if bits == 32 {
		for _, r := range s {
			data = order.AppendUint32(data, uint32(r))
		}
		return string(data)
	}
	for _, unit := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func unicodeForms() []string {
	forms := []string{text, byteOrderMark + text, byteOrderMark + byteOrderMark + text, text + "\x1a"}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, bits := range []int{16, 32} {
			forms = append(forms, wide(order, bits, text), wide(order, bits, byteOrderMark+text))
		}
	}
	return forms
}

func TestUnicodeIsRecognisedWhateverCodePageIsNamed(t *testing.T) {
	for _, form := range unicodeForms() {
		for _, codePage := range []string{"", "windows-1252"} {
			if got, err := Decode([]byte(form), codePage); string(got) != text {
				t.Errorf("%q gives %q, %v", form, got, err)
			}
		}
	}
}

func TestANamedCodePageIsUsed(t *testing.T) {
	for codePage, c := range map[string]struct{ data, want string }{
		"windows-1252": {"\x80 caf\xe9", "€ café"},
		"latin-1":      {"caf\xe9", "café"},
		"cp850":        {"caf\x82", "café"},
		"macintosh":    {"caf\x8e", "café"},
		"Shift_JIS":    {"\x93\x8c\x8b\x9e", "東京"},
	} {
		if got, err := Decode([]byte(c.data), codePage); string(got) != c.want {
			t.Errorf("%s gives %q, %v", codePage, got, err)
		}
	}
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	utf16Text := wide(binary.LittleEndian, 16, byteOrderMark+text)
	for _, c := range []struct{ data, codePage, want string }{
		{"a\ncaf\xe9", "", "line 2 is not UTF-8 (byte 0xE9)"},
		{"a", "klingon", "unknown --encoding"},
		{utf16Text[:len(utf16Text)-1], "", "line 2 is not valid UTF-16"},
		{"PK\x03\x04", "", "Excel workbook"},
		{"a long first line of plain text\nb\x00c", "", "line 2 has a NUL byte"},
	} {
		if _, err := Decode([]byte(c.data), c.codePage); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, form := range unicodeForms() {
		f.Add([]byte(form), "shift_jis")
	}
	f.Fuzz(func(t *testing.T, data []byte, codePage string) {
		got, err := Decode(data, codePage)
		if err == nil && (!utf8.Valid(got) || bytes.HasPrefix(got, []byte(byteOrderMark)) || bytes.Contains(got, []byte{0})) {
			t.Errorf("got %q", got)
		}
	})
}
