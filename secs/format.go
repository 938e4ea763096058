package secs

import "strconv"

// Format is the type of an item.
type Format uint8

// The formats of SEMI E5. FormatNone is that of the zero Item: no body.
const (
	FormatNone Format = iota
	FormatList
	FormatBinary
	FormatBoolean
	FormatASCII
	FormatJIS8
	FormatLocalized
	FormatI1
	FormatI2
	FormatI4
	FormatI8
	FormatU1
	FormatU2
	FormatU4
	FormatU8
	FormatF4
	FormatF8

	// formatTooLong and formatTooDeep mark items that cannot be encoded.
	formatTooLong
	formatTooDeep
)

// The format codes, shifted to their place in the first byte of an item. Its
// two low bits count the length bytes.
const (
	codeList      = 0o00 << 2
	codeBinary    = 0o10 << 2
	codeBoolean   = 0o11 << 2
	codeASCII     = 0o20 << 2
	codeJIS8      = 0o21 << 2
	codeLocalized = 0o22 << 2
	codeI8        = 0o30 << 2
	codeI1        = 0o31 << 2
	codeI2        = 0o32 << 2
	codeI4        = 0o34 << 2
	codeF8        = 0o40 << 2
	codeF4        = 0o44 << 2
	codeU8        = 0o50 << 2
	codeU1        = 0o51 << 2
	codeU2        = 0o52 << 2
	codeU4        = 0o54 << 2
)

type formatInfo struct {
	name string
	code byte
	size uint8 // bytes per value; 0 for lists and text, which are never held as a scalar
}

// formats has a row for every uint8, so that indexing needs no bounds check.
var formats = [256]formatInfo{
	FormatNone:      {name: "none"},
	FormatList:      {"L", codeList, 0},
	FormatBinary:    {"B", codeBinary, 1},
	FormatBoolean:   {"BOOLEAN", codeBoolean, 1},
	FormatASCII:     {"A", codeASCII, 0},
	FormatJIS8:      {"J", codeJIS8, 0},
	FormatLocalized: {"W", codeLocalized, 0},
	FormatI8:        {"I8", codeI8, 8},
	FormatI1:        {"I1", codeI1, 1},
	FormatI2:        {"I2", codeI2, 2},
	FormatI4:        {"I4", codeI4, 4},
	FormatF8:        {"F8", codeF8, 8},
	FormatF4:        {"F4", codeF4, 4},
	FormatU8:        {"U8", codeU8, 8},
	FormatU1:        {"U1", codeU1, 1},
	FormatU2:        {"U2", codeU2, 2},
	FormatU4:        {"U4", codeU4, 4},
}

// formatByHeader maps the first byte of an item to its format. An undefined
// format code, or a header without length bytes, gives FormatNone.
var formatByHeader = func() (table [256]Format) {
	for f := FormatList; f <= FormatF8; f++ {
		for lengthBytes := byte(1); lengthBytes <= 3; lengthBytes++ {
			table[formats[f].code|lengthBytes] = f
		}
	}
	return table
}()

// partialBits maps the first byte of an item that is no list and has one length
// byte to the bits that are 0 in the length of whole values. All else has notPlain.
var partialBits = func() (table [256]uint16) {
	for header, f := range formatByHeader {
		table[header] = notPlain
		if f > FormatList && header&3 == 1 {
			table[header] = uint16(max(f.size(), 1) - 1)
		}
	}
	return table
}()

const notPlain = 0x100

// String returns the format's name in SML, such as "U4".
func (f Format) String() string {
	if f > FormatF8 {
		return "Format(" + strconv.Itoa(int(f)) + ")"
	}
	return formats[f].name
}

// Signed reports whether f is I1, I2, I4 or I8.
func (f Format) Signed() bool { return FormatI1 <= f && f <= FormatI8 }

// Unsigned reports whether f is U1, U2, U4 or U8.
func (f Format) Unsigned() bool { return FormatU1 <= f && f <= FormatU8 }

// Float reports whether f is F4 or F8.
func (f Format) Float() bool { return f == FormatF4 || f == FormatF8 }

// Numeric reports whether f is an integer or floating-point format.
func (f Format) Numeric() bool { return FormatI1 <= f && f <= FormatF8 }

// Text reports whether f is ASCII, JIS-8 or a localized string.
func (f Format) Text() bool { return FormatASCII <= f && f <= FormatLocalized }

func (f Format) size() int { return int(formats[f].size) }
