package gem

import (
	"errors"
	"maps"
	"slices"

	"github.com/placegem/placegem/secs"
)

// selectionAck is RSPACK.
type selectionAck uint8

const selectionRefused selectionAck = 1

// streamAck is STRACK.
type streamAck uint8

const (
	streamNotAllowed      streamAck = 1
	streamUnknown         streamAck = 2
	streamUnknownFunction streamAck = 3
	streamReply           streamAck = 4
)

// selection holds the functions that are selected for spooling, by stream. None stands for the whole stream.
type selection map[secs.Stream][]secs.Function

func (s selection) has(k messageKey) bool {
	functions, ok := s[k.stream]
	return ok && (len(functions) == 0 || slices.Contains(functions, k.function))
}

func (s selection) add(stream secs.Stream, functions []secs.Function) {
	if earlier, ok := s[stream]; len(functions) == 0 || ok && len(earlier) == 0 {
		s[stream] = nil
	} else {
		s[stream] = slices.Compact(slices.Sorted(slices.Values(append(earlier, functions...))))
	}
}

func functionList(functions []secs.Function) secs.Item {
	items := make([]secs.Item, len(functions))
	for i, f := range functions {
		items[i] = secs.U1(uint8(f))
	}
	return secs.L(items...)
}

// setting has the layout of S2F43.
func (s selection) setting() Setting {
	var streams []secs.Item
	for _, stream := range slices.Sorted(maps.Keys(s)) {
		streams = append(streams, secs.L(secs.U1(uint8(stream)), functionList(s[stream])))
	}
	return setting(settingSpoolSelection, single, secs.L(streams...))
}

func restoreSelection(stored secs.Item) selection {
	s := selection{}
	for _, entry := range stored.All() {
		var functions []secs.Function
		for _, it := range entry.At(1).All() {
			f, _ := codeOf(it)
			functions = append(functions, secs.Function(f))
		}
		stream, _ := codeOf(entry.At(0))
		s.add(secs.Stream(stream), functions)
	}
	return s
}

// selectSpooled serves S2F43, which replaces the whole selection.
func (e *Engine) selectSpooled(r *request) (secs.Item, error) {
	selected := selection{}
	var offenders []secs.Item
	for range r.list() {
		r.fields(2)
		stream := secs.Stream(r.code())
		functions := make([]secs.Function, r.list())
		for i := range functions {
			functions[i] = secs.Function(r.code())
		}
		if ack, faulty := e.judgeSelection(stream, functions); ack != 0 {
			offenders = append(offenders, secs.L(secs.U1(uint8(stream)), secs.B(byte(ack)), functionList(faulty)))
		}
		selected.add(stream, functions)
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	err := errors.New("the reply names what cannot be spooled")
	if len(offenders) == 0 {
		err = e.storeSetup([]Setting{selected.setting()})
	}
	if err != nil {
		return secs.L(refuse(e, r, selectionRefused, err), secs.L(offenders...)), nil
	}
	e.spool.selection = selected
	return secs.L(accepted(), secs.L()), nil
}

// judgeSelection returns the first reason against a stream's selection, and the functions that it holds for.
func (e *Engine) judgeSelection(stream secs.Stream, functions []secs.Function) (ack streamAck, faulty []secs.Function) {
	if stream == 1 || stream == 9 {
		return streamNotAllowed, functions
	}
	if !e.inbox.streams[stream] {
		return streamUnknown, functions
	}
	for _, f := range functions {
		var why streamAck
		if t := e.inbox.types[messageKey{stream, f}]; f%2 == 0 {
			why = streamReply
		} else if t == nil || t.traits&sent == 0 {
			why = streamUnknownFunction
		}
		if why != 0 && (ack == 0 || ack == why) {
			ack, faulty = why, append(faulty, f)
		}
	}
	return ack, faulty
}
