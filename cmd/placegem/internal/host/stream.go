package host

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/placegem/placegem/secs/sml"
)

const pieceSize = 64 << 10

// errStopped reports that the wait for more of a script was given up.
var errStopped = errors.New("stopped while waiting for input")

// stream is a Source that runs each step as soon as it has been read.
type stream struct {
	name    string
	input   io.Reader
	prompt  func(continued bool)
	scanner sml.Scanner
	pending int // bytes fed since the last step
	begun   bool
	ended   bool
	whole   Source // takes over if the input is not in a one-byte encoding
}

// Stream returns the script that is still arriving on input. If prompt is not
// nil, a person is typing it: prompt is called before each line, and an empty
// line stands for a closing dot.
func Stream(name string, input io.Reader, prompt func(continued bool)) Source {
	return &stream{name: name, input: input, prompt: prompt}
}

func (s *stream) next(stop <-chan struct{}) (step, error) {
	for s.whole == nil {
		continued := s.scanner.More()
		if continued {
			attempt := s.scanner // a step is taken whole or not at all
			next, err := readStep(s.name, &attempt)
			if err == nil {
				s.scanner, s.pending = attempt, 0
				return next, nil
			}
			if s.ended || !errors.Is(err, sml.ErrIncomplete) {
				s.scanner.Discard()
				return step{}, err
			}
		} else if s.ended {
			return step{}, io.EOF
		}
		if err := s.feed(stop, continued); err != nil {
			s.ended = true
			s.scanner.Discard()
			return step{}, err
		}
	}
	return s.whole.next(stop)
}

func (s *stream) feed(stop <-chan struct{}, continued bool) error {
	if s.prompt != nil {
		s.prompt(continued)
	}
	input := stoppable{s.input, stop}
	piece := make([]byte, pieceSize)
	n, err := input.Read(piece)
	piece = piece[:n]
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if !s.begun && s.prompt == nil && bytes.IndexByte(piece, 0) >= 0 {
		s.whole, err = Parse(s.name, io.MultiReader(bytes.NewReader(piece), input))
		return err
	}
	s.begun = true
	if s.pending += n; s.pending > maxScript {
		return tooLong(s.name)
	}
	text := strings.TrimRight(string(piece), "\x1a") // the Ctrl-Z with which DOS tools end a file
	if s.prompt != nil && continued && strings.TrimSpace(text) == "" && s.lacksOnlyTheDot() {
		text = "." + text
	}
	s.scanner.Feed(text)
	if err != nil {
		s.ended = true
		s.scanner.End()
	}
	return nil
}

func (s *stream) lacksOnlyTheDot() bool {
	attempt := s.scanner
	attempt.End()
	_, err := readStep(s.name, &attempt)
	return err == nil
}

// stoppable gives up a read when stop closes. Standard input cannot be
// interrupted on every system, so that read is left to end by itself.
type stoppable struct {
	input io.Reader
	stop  <-chan struct{}
}

func (s stoppable) Read(p []byte) (int, error) {
	type result struct {
		data []byte
		err  error
	}
	results := make(chan result, 1)
	go func() {
		data := make([]byte, min(len(p), pieceSize))
		n, err := s.input.Read(data)
		results <- result{data[:n], err}
	}()
	select {
	case r := <-results:
		return copy(p, r.data), r.err
	case <-s.stop:
		return 0, errStopped
	}
}
