package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/placegem/placegem/cmd/placegem/internal/hextext"
	"github.com/placegem/placegem/persist/textfile"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// An HSMS frame is its length, a header and a body.
const (
	frameLengthSize = 4
	frameHeaderSize = len(secs.Header{})
)

func newSMLCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sml",
		Short: "Convert between SML and hex",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("say which way: encode (SML to hex) or decode (hex to SML)")}
		},
	}
	cmd.AddCommand(newSMLEncodeCommand(), newSMLDecodeCommand())
	return cmd
}

// smlConversion returns the output for one text. With an error, that is what came before it.
type smlConversion func(text string) ([]byte, error)

// runSMLConversion makes cmd convert its --text, its files or standard input.
func runSMLConversion(cmd *cobra.Command, convert smlConversion) *cobra.Command {
	inline := cmd.Flags().StringP("text", "t", "", "convert this `TEXT` instead of files")
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		one := func(data []byte) error {
			text, err := textfile.Decode(data)
			if err != nil {
				return err
			}
			out, err := convert(text)
			_, writeErr := cmd.OutOrStdout().Write(out)
			return errors.Join(err, writeErr)
		}
		switch given := cmd.Flags().Changed("text"); {
		case given && len(files) > 0:
			return usageError{errors.New("give --text or files, not both")}
		case given:
			return one([]byte(*inline))
		case len(files) == 0:
			files = []string{"-"}
		}
		for _, name := range files {
			data, err := readSMLInput(cmd, name)
			if err != nil {
				return err
			}
			if err := one(data); err != nil && name != "-" {
				return fmt.Errorf("%s: %w", name, err)
			} else if err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

// readSMLInput reads a file, or standard input for "-" until its end or an interrupt.
func readSMLInput(cmd *cobra.Command, name string) ([]byte, error) {
	if name != "-" {
		return os.ReadFile(name)
	}
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(cmd.InOrStdin())
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-cmd.Context().Done():
		return nil, errors.New("interrupted")
	}
}

type smlEncoder struct {
	bodyOnly    bool
	deviceID    uint16
	systemBytes uint32
}

func newSMLEncodeCommand() *cobra.Command {
	var e smlEncoder
	cmd := &cobra.Command{
		Use:   "encode [FILE...]",
		Short: "Convert SML to hex",
		Long: "Encode prints each message as an HSMS frame in hex, one to a line. An item without\n" +
			"a header gives its bytes alone. Without a file, it reads standard input.",
		Example: "  placegem sml encode -t \"S1F3 W <L <U4 1001>>\"\n  placegem sml encode --body setup.sml",
		PreRunE: func(*cobra.Command, []string) error {
			if secs.DeviceID(e.deviceID) > secs.MaxDeviceID {
				return usageError{fmt.Errorf("--device-id %d is above %d", e.deviceID, secs.MaxDeviceID)}
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&e.bodyOnly, "body", false, "print bodies alone, without length and header")
	cmd.Flags().Uint16Var(&e.deviceID, "device-id", 0, "put device id `N` in each header")
	cmd.Flags().Uint32Var(&e.systemBytes, "system-bytes", 1, "number the frames from `N`")
	return runSMLConversion(cmd, e.convert)
}

func (e *smlEncoder) convert(text string) ([]byte, error) {
	if s := sml.NewScanner(text); !s.More() {
		return nil, errors.New("there is no SML to encode")
	} else if strings.HasPrefix(s.RestOfLine(), "<") {
		it, err := sml.ParseItem(text)
		if err != nil {
			return nil, err
		}
		body, err := it.AppendBinary(nil)
		return fmt.Appendf(nil, "% X\n", body), err
	}
	messages, err := sml.Parse(text)
	if err != nil {
		return nil, err
	}
	var out []byte
	for _, m := range messages {
		wire, err := m.Body.AppendBinary(e.prefix(m))
		if err != nil {
			return out, err
		}
		out = fmt.Appendf(out, "% X\n", wire)
	}
	return out, nil
}

// prefix returns what goes before the body of the next frame.
func (e *smlEncoder) prefix(m secs.Message) []byte {
	if e.bodyOnly {
		return nil
	}
	stream := byte(m.Stream)
	if m.Wait {
		stream |= 0x80
	}
	b := binary.BigEndian.AppendUint32(nil, uint32(frameHeaderSize+m.Body.Size()))
	b = append(binary.BigEndian.AppendUint16(b, e.deviceID), stream, byte(m.Function), 0, 0)
	b = binary.BigEndian.AppendUint32(b, e.systemBytes)
	e.systemBytes++
	return b
}

type smlDecoder struct{ oneLine, noLength bool }

func newSMLDecodeCommand() *cobra.Command {
	var d smlDecoder
	cmd := &cobra.Command{
		Use:   "decode [FILE...]",
		Short: "Convert hex to SML",
		Long: "Decode prints HSMS frames or message bodies as SML, and tells the two apart by itself.\n" +
			"It takes plain hex, log lines, C arrays, and the dumps of Wireshark, hexdump -C and xxd.\n" +
			"Without a file, it reads standard input.",
		Example: "  placegem sml decode -t \"01 01 B1 04 00 00 03 E9\"\n  placegem sml decode --one-line capture.txt",
	}
	cmd.Flags().BoolVar(&d.oneLine, "one-line", false, "print each message on one line")
	cmd.Flags().BoolVar(&d.noLength, "no-length", false, "the input is one header and body, without the four bytes of length")
	return runSMLConversion(cmd, d.convert)
}

func (d *smlDecoder) printer() sml.Printer {
	if d.oneLine {
		return sml.Printer{}
	}
	return sml.Printer{Indent: "  "}
}

func (d *smlDecoder) convert(text string) ([]byte, error) {
	runs, err := hextext.Parse(text)
	if err != nil {
		return nil, err
	}
	for i := range runs {
		runs[i] = hextext.TCPPayload(runs[i])
	}
	switch all := bytes.Join(runs, nil); {
	case len(all) == 0:
		return nil, errors.New("there is no hex to decode")
	case d.noLength && len(all) < frameHeaderSize:
		return nil, fmt.Errorf("a header takes %d bytes, but there are %d", frameHeaderSize, len(all))
	case d.noLength:
		return d.frame(nil, all)
	case all[0] == 0, len(all) > secs.MaxLength && all[0] == 1 && all[1] == 0:
		// A frame starts with 00, or at 16 MiB with 01 00. No item of that size does.
		return d.frames(all)
	default:
		return d.bodies(all, runs)
	}
}

// bodies prints all as one body or, failing that, each run as one.
func (d *smlDecoder) bodies(all []byte, runs [][]byte) ([]byte, error) {
	_, asOne := secs.Decode(all)
	if asOne == nil {
		runs = [][]byte{all}
	}
	var out []byte
	for _, run := range runs {
		it, err := secs.Decode(run)
		if err != nil {
			return nil, asOne
		}
		out = fmt.Appendln(out, d.printer().Item(it))
	}
	return out, nil
}

// frames goes on behind a frame with a broken body, and returns the first error.
func (d *smlDecoder) frames(data []byte) (out []byte, first error) {
	for n := 1; len(data) > 0; n++ {
		if len(data) < frameLengthSize {
			return out, fmt.Errorf("frame %d: the input ends inside its length", n)
		}
		length, rest := int64(binary.BigEndian.Uint32(data)), data[frameLengthSize:]
		switch {
		case length < int64(frameHeaderSize):
			return out, fmt.Errorf("frame %d: its length is %d, less than a header", n, length)
		case length > int64(len(rest)):
			return out, fmt.Errorf("frame %d: its length is %d, but %d bytes follow (if the input starts with a header, use --no-length)", n, length, len(rest))
		}
		var err error
		if out, err = d.frame(out, rest[:length]); err != nil && first == nil {
			first = fmt.Errorf("frame %d: %w", n, err)
		}
		data = rest[length:]
	}
	return out, first
}

var controlFrameNames = map[byte]string{
	1: "Select.req", 2: "Select.rsp", 3: "Deselect.req", 4: "Deselect.rsp",
	5: "Linktest.req", 6: "Linktest.rsp", 7: "Reject.req", 9: "Separate.req",
}

// frame appends a header and body as SML. What SML cannot say goes into comments.
func (d *smlDecoder) frame(out, frame []byte) ([]byte, error) {
	header, body := secs.Header(frame), frame[frameHeaderSize:]
	pType, sType := header[4], header[5]
	if name := controlFrameNames[sType]; name != "" && pType == 0 && len(body) == 0 {
		if strings.HasSuffix(name, "elect.rsp") {
			name += fmt.Sprintf(", status %d", header[3])
		} else if name == "Reject.req" {
			name += fmt.Sprintf(", reason %d", header[3])
		}
		return fmt.Appendf(out, "// %s, system bytes %d\n", name, header.SystemBytes()), nil
	}
	m := header.Message()
	where := fmt.Sprintf("device id %d, system bytes %d", header.DeviceID(), header.SystemBytes())
	var err error
	if pType != 0 || sType != 0 {
		err = fmt.Errorf("PType %d and SType %d with a body of %d bytes is no HSMS message", pType, sType, len(body))
	} else if m.Body, err = secs.Decode(body); err != nil {
		err = fmt.Errorf("%s: %w", sml.FormatMessage(m), err)
	}
	switch {
	case err != nil:
		return fmt.Appendf(out, "// %s: %v\n", where, err), err
	case d.oneLine:
		return fmt.Appendf(out, "%s . // %s\n", d.printer().Message(m), where), nil
	default:
		return fmt.Appendf(out, "// %s\n%s\n", where, d.printer().Message(m)), nil
	}
}
