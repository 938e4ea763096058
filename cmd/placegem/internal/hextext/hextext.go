// Package hextext reads bytes written in hex, as people paste them from logs,
// source code, dump tools and Wireshark.
package hextext

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	// dumpRow is an offset, what sets it off, and the rest. A dump starts with
	// dumpStart: offset 0, with which no frame or item can begin, or a colon.
	dumpRow   = regexp.MustCompile(`^(?:0x)?([[:xdigit:]]{4,8})(?::?\s+(.*))?$`)
	dumpStart = regexp.MustCompile(`^(?:0x)?(?:0{4,8}\s+[[:xdigit:]]{2}\b|[[:xdigit:]]{4,8}:\s)`)
	comment   = regexp.MustCompile(`/\*.*?\*/|(?://|#).*`)
	// label is what a log or a C array puts before the bytes.
	label = regexp.MustCompile(`^.*(?:[:>](?:\s|$)|\]\s|[={])`)
	// spacedBytes in a label show that it holds data, which must not be dropped.
	spacedBytes = regexp.MustCompile(`\b[[:xdigit:]]{2}(?: [[:xdigit:]]{2}){2}\b`)
)

// Parse returns the bytes in text, whose lines end in "\n". They come in runs:
// one for each line of plain hex, and one for each dump that starts at offset 0.
func Parse(text string) ([][]byte, error) {
	var (
		runs [][]byte
		dump map[uint64]bool // the offsets that may come next; a TCP stream has one for each direction
	)
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		plain := strings.TrimSpace(comment.ReplaceAllString(line, " "))
		if plain == "" {
			continue
		}
		if runs == nil && dumpStart.MatchString(line) {
			dump = map[uint64]bool{}
		}
		var (
			run       []byte
			continues bool
			err       error
		)
		if dump != nil {
			run, continues, err = parseRow(line, dump)
		} else {
			run, err = parsePlain(plain)
		}
		switch {
		case err != nil:
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		case continues && runs != nil:
			runs[len(runs)-1] = append(runs[len(runs)-1], run...)
		case len(run) > 0:
			runs = append(runs, run)
		}
	}
	return runs, nil
}

func parsePlain(line string) ([]byte, error) {
	if prefix := label.FindString(line); !spacedBytes.MatchString(prefix) {
		line = line[len(prefix):]
	}
	line = strings.ReplaceAll(line, `\x`, " ")
	var run []byte
	for word := range strings.FieldsFuncSeq(line, isSeparator) {
		digits, prefixed := strings.CutPrefix(strings.ToLower(word), "0x")
		if prefixed && len(digits) == 1 {
			digits = "0" + digits
		}
		b, err := hex.DecodeString(digits)
		if err != nil || digits == "" {
			return nil, fmt.Errorf("%+.40q is not hex with two digits to a byte", word)
		}
		run = append(run, b...)
	}
	return run, nil
}

func isSeparator(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,:;-|"'[]}\`, r) }

// parseRow reads a row of a dump, and leaves out its offset and its column of characters.
func parseRow(line string, due map[uint64]bool) (run []byte, continues bool, err error) {
	const rowBytes = 16
	match := dumpRow.FindStringSubmatch(line)
	if match == nil {
		return nil, false, fmt.Errorf("%+.40q is no row of a dump (hexdump needs -v to print every row)", line)
	}
	offset, _ := strconv.ParseUint(match[1], 16, 32) // at most eight hex digits
	if offset != 0 && len(due) > 0 && !due[offset] {
		return nil, false, fmt.Errorf("offset %s does not follow from the rows before it, of up to %d bytes each", match[1], rowBytes)
	}
	// The characters stand behind a wide gap. Between groups of bytes there is never even a double one.
	gap, rest := "   ", match[2]
	if strings.IndexByte(rest, ' ') > 2 {
		gap = "  "
	}
	rest, _, _ = strings.Cut(rest, gap)
	for word := range strings.FieldsSeq(rest) {
		if len(run) >= rowBytes || word[0] == '|' {
			break
		}
		b, err := hex.DecodeString(word)
		if err != nil {
			return nil, false, fmt.Errorf("%+.40q is not hex with two digits to a byte", word)
		}
		run = append(run, b...)
	}
	due[offset+uint64(len(run))] = true
	return run, offset != 0, nil
}

// TCPPayload returns what a captured IPv4 packet carries over TCP, or run itself if it is no such packet.
func TCPPayload(run []byte) []byte {
	const (
		ethernet, loopback, cooked, cooked2, bare = 14, 4, 16, 20, 0 // lengths of link headers
		shortestEthernet                          = 60               // shorter frames are padded
		plainIPv4, protocolTCP                    = 0x45, 6
		ipHeader, tcpHeader                       = 20, 20
	)
	for _, link := range []int{ethernet, loopback, cooked, cooked2, bare} {
		if len(run) < link+ipHeader+tcpHeader {
			continue
		}
		ip := run[link:]
		start, end := ipHeader+4*int(ip[ipHeader+12]>>4), int(binary.BigEndian.Uint16(ip[2:]))
		whole := end == len(ip) || link == ethernet && len(run) == shortestEthernet && end < len(ip)
		if ip[0] == plainIPv4 && ip[9] == protocolTCP && whole && ipHeader+tcpHeader <= start && start <= end {
			return ip[start:end]
		}
	}
	return run
}
