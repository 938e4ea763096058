package codec

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/arloliu/go-secs/v2/secs2"

	"github.com/placegem/placegem/secs"
)

// Workload is one job, done by placegem and by go-secs. Its functions keep
// buffers between calls, so they are for one goroutine.
type Workload struct {
	// Name is such as "decode/small/Reader": the job, the message, and the part of placegem's API that does it.
	Name string
	// Target is how many times as fast as go-secs placegem is meant to be.
	Target float64
	// Ours and Peer do the job once.
	Ours, Peer func() error

	agree func() bool
}

// Check does the job once on each side, and fails unless the results are equal and right.
func (w Workload) Check() error {
	if err := errors.Join(w.Ours(), w.Peer()); err != nil {
		return fmt.Errorf("%s: %w", w.Name, err)
	}
	if !w.agree() {
		return fmt.Errorf("%s: the results differ", w.Name)
	}
	return nil
}

// Workloads returns those of [Decoding], [Encoding] and [Programs].
func Workloads() []Workload {
	return append(append(Decoding(), Encoding()...), Programs()...)
}

// Decoding returns the workloads that decode the small and the large report and
// read every value into a struct, with secs.Reader and with Item.All.
func Decoding() []Workload {
	return []Workload{
		decoding("decode/small/Reader", false, (*event).read),
		decoding("decode/large/Reader", true, (*event).read),
		decoding("decode/small/All", false, (*event).walk),
		decoding("decode/large/All", true, (*event).walk),
	}
}

func decoding(name string, large bool, read func(*event, secs.Item) error) Workload {
	want, ours, theirs := sample(large), blank(large), blank(large)
	wire := want.constructPeer(new([2][]secs2.Item)).ToBytes()
	body := string(wire)
	return Workload{
		Name: name, Target: 8,
		Ours: func() error {
			it, err := secs.DecodeString(body)
			if err != nil {
				return err
			}
			return read(ours, it)
		},
		Peer: func() error {
			it, err := secs2.DecodeOwned(wire)
			if err != nil {
				return err
			}
			return theirs.readPeer(it)
		},
		agree: func() bool { return reflect.DeepEqual(want, ours) && reflect.DeepEqual(want, theirs) },
	}
}

// Encoding returns the workloads that build the small and the large report from
// a struct and encode it, with secs.Builder and with the constructors.
func Encoding() []Workload {
	var (
		builder secs.Builder
		lists   [2][]secs.Item
	)
	build := func(e *event) (secs.Item, error) { return e.build(&builder) }
	construct := func(e *event) (secs.Item, error) { return e.construct(&lists), nil }
	return []Workload{
		encoding("encode/small/Builder", false, build),
		encoding("encode/large/Builder", true, build),
		encoding("encode/small/constructors", false, construct),
		encoding("encode/large/constructors", true, construct),
	}
}

func encoding(name string, large bool, build func(*event) (secs.Item, error)) Workload {
	var (
		e            = sample(large)
		lists        [2][]secs2.Item
		ours, theirs []byte
	)
	return Workload{
		Name: name, Target: 5,
		Ours: func() error {
			it, err := build(e)
			if err == nil {
				ours, err = it.AppendBinary(ours[:0])
			}
			return err
		},
		Peer: func() error {
			it := e.constructPeer(&lists)
			theirs = it.AppendTo(theirs[:0])
			return it.Error()
		},
		agree: func() bool { return bytes.Equal(ours, theirs) },
	}
}

// Programs returns the workloads that encode an S7F3 with a program of 1 MiB, and
// decode one and get at its content. The program is a binary item or a text.
func Programs() []Workload {
	var builder secs.Builder
	build := func(p *program, _ []byte) ([]byte, error) {
		builder.Reset()
		builder.List(2).A(programID)
		if p.binary {
			return builder.Binary(p.bytes).Bytes()
		}
		return builder.A(p.text).Bytes()
	}
	construct := func(p *program, wire []byte) ([]byte, error) {
		if p.binary {
			return secs.L(secs.A(programID), secs.B(p.bytes...)).AppendBinary(wire)
		}
		return secs.L(secs.A(programID), secs.A(p.text)).AppendBinary(wire)
	}
	text := strings.Repeat("PLACE R0402 1 2\n", 1<<16)
	asBinary, asText := &program{text, []byte(text), true}, &program{text: text}
	return []Workload{
		asBinary.workload("program/binary/Builder", build),
		asText.workload("program/text/Builder", build),
		asBinary.workload("program/binary/constructors", construct),
		asText.workload("program/text/constructors", construct),
	}
}

const programID = "LINE1-TOP"

type program struct {
	text   string
	bytes  []byte
	binary bool
}

func (p *program) constructPeer() secs2.Item {
	if p.binary {
		return secs2.L(secs2.A(programID), secs2.B(p.bytes))
	}
	return secs2.L(secs2.A(programID), secs2.A(p.text))
}

func (p *program) workload(name string, encode func(*program, []byte) ([]byte, error)) Workload {
	var (
		ourWire, theirWire, theirBytes []byte
		ourText, theirText             string
	)
	received := p.constructPeer().ToBytes()
	body := string(received)
	return Workload{
		Name: name, Target: 1,
		Ours: func() (err error) {
			if ourWire, err = encode(p, ourWire[:0]); err != nil {
				return err
			}
			it, err := secs.DecodeString(body)
			ourText = it.At(1).Data()
			return err
		},
		Peer: func() error {
			theirWire = p.constructPeer().AppendTo(theirWire[:0])
			it, err := secs2.DecodeOwned(received)
			if err == nil {
				it, err = it.ItemAt(1)
			}
			switch {
			case err != nil:
			case p.binary:
				theirBytes = it.AppendBinaryTo(theirBytes[:0]) // it has no view of a binary item
			default:
				theirText, err = it.ToASCII()
			}
			return err
		},
		agree: func() bool {
			return bytes.Equal(ourWire, theirWire) && ourText == p.text && theirText+string(theirBytes) == p.text
		},
	}
}
