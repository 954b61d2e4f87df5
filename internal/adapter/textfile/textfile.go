// Package textfile decodes a text file to UTF-8. It detects Unicode encodings from the content
// and never guesses a code page.
package textfile

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// Decode returns data as UTF-8 with no byte-order mark. UTF-8, UTF-16 and UTF-32
// are recognised. Any other text is read in the named code page, such as
// windows-1252, and is an error when the name is empty.
func Decode(data []byte, codePage string) ([]byte, error) {
	legacy, err := lookUp(codePage)
	if err != nil {
		return nil, err
	}
	if kind := binaryKind(data); kind != "" {
		return nil, fmt.Errorf("this is %s, not text; save it as plain text in UTF-8", kind)
	}
	switch name, wide := wideEncoding(data); {
	case wide != nil:
		data, err = convert(data, wide, name)
	case utf8.Valid(data):
	case legacy != nil:
		data, err = convert(bytes.TrimPrefix(data, []byte(byteOrderMark)), legacy, codePage)
	default:
		err = notUTF8(data)
	}
	if err != nil {
		return nil, err
	}
	// Some tools add a mark to text that has one, and DOS ends a file with Ctrl-Z.
	data = bytes.TrimRight(bytes.TrimLeft(data, byteOrderMark), "\x1a\x00")
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, fmt.Errorf("line %d has a NUL byte, so this is not text or mixes two encodings", lineAt(data, at))
	}
	return data, nil
}

func lookUp(name string) (found encoding.Encoding, err error) {
	if name == "" {
		return found, nil
	}
	// The WHATWG index has the common names, and the IANA index has the DOS code pages.
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		if found, err = htmlindex.Get(spelling); err == nil {
			return found, nil
		}
		if found, err = ianaindex.IANA.Encoding(spelling); err == nil && found != nil {
			return found, nil
		}
	}
	return nil, fmt.Errorf("unknown --encoding %q; try a name such as windows-1252, iso-8859-2, macintosh, cp850 or shift_jis", name)
}

func binaryKind(data []byte) string {
	for magic, kind := range map[string]string{
		"PK\x03\x04":       "a zip archive or an Excel workbook",
		"\xd0\xcf\x11\xe0": "an Excel or Word file",
		gzipMagic:          "a gzip archive",
		"%PDF-":            "a PDF",
		`{\rtf`:            "a rich-text file",
	} {
		if bytes.HasPrefix(data, []byte(magic)) {
			return kind
		}
	}
	return ""
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark or, failing that, by
// where the zero bytes of their ASCII characters fall.
func wideEncoding(data []byte) (name string, found encoding.Encoding) {
	var zeros [4]int
	sample := data[:min(len(data), 1024)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%4]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	all := func(column int) bool { return len(sample) >= 4 && zeros[column] == len(sample)/4 }
	even, odd := zeros[0]+zeros[2], zeros[1]+zeros[3]
	switch {
	case starts("\xff\xfe\x00\x00"), all(3) && zeros[2] > len(sample)/8:
		return "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"), all(0) && zeros[1] > len(sample)/8:
		return "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), odd-even > len(sample)/16+1:
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), even-odd > len(sample)/16+1:
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return "", nil
}

func convert(data []byte, from encoding.Encoding, name string) ([]byte, error) {
	text, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return nil, fmt.Errorf("reading it as %s: %w", name, err)
	}
	// The decoders write U+FFFD for what they cannot read.
	if at := bytes.IndexRune(text, utf8.RuneError); at >= 0 {
		return nil, fmt.Errorf("line %d is not valid %s; the file is cut short, damaged or in another encoding", lineAt(text, at), name)
	}
	return text, nil
}

func notUTF8(data []byte) error {
	at := 0
	for {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size <= 1 {
			return fmt.Errorf("line %d is not UTF-8 (byte 0x%02X); save the file as UTF-8, or name its code page, "+
				"as in --encoding windows-1252", lineAt(data, at), data[at])
		}
		at += size
	}
}

func lineAt(text []byte, at int) int { return bytes.Count(text[:at], []byte{'\n'}) + 1 }
