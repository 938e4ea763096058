package link

import (
	"bytes"
	"encoding/json"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link/internal/jsonscan"
)

const maxSeqLength = 64

// request is a station's line. One is used again and again by its goroutine.
type request struct {
	*session
	line   string
	cut    bool // the line was too long, and this is its start
	broken bool // it is no JSON object
	object jsonscan.Object
	seq    jsonscan.Value
	name   string
	op     *op
	// err is the first mistake. The methods that read fields note theirs here.
	err error
	// then, if not nil, runs after the reply has been queued.
	then func()

	values  []board.Value
	scratch []byte
}

// result is a struct or map whose fields join those of a line.
type result any

func (r *request) parse(line string, cut bool) {
	r.line, r.cut, r.seq, r.op, r.err, r.then = line, cut, "null", nil, nil, nil
	err := r.object.Parse(line)
	r.broken = err != nil || cut
	r.name, _ = r.field("op").Text()

	seq := r.field("seq")
	goodSeq := (seq.Kind() == jsonscan.Number || seq.Kind() == jsonscan.String) && len(seq) <= maxSeqLength && jsonscan.IsASCII(string(seq))
	if goodSeq {
		r.seq = seq
	}
	switch op := ops[r.name]; {
	case cut:
		r.err = errTooLong(r.adapter.config.MaxLine)
	case err != nil:
		r.err = refuse(codeBadRequest, "not a JSON object: %w", err)
	case !goodSeq && seq != "":
		r.fail("seq", seq.Mismatch("a number or a short text"))
	case r.isAnswer():
		r.err = refuse(codeBadRequest, "the line has no op, and the stack has sent no request with seq %s", r.seq)
	case r.field("op").Kind() != jsonscan.String:
		r.fail("op", r.field("op").Mismatch("the name of an op"))
	case op == nil:
		r.err = refuse(codeUnknownOp, "unknown op %+.40q", r.name)
	default:
		r.op = op
		r.checkFields()
	}
}

func (r *request) isAnswer() bool { return !r.broken && r.field("op") == "" && r.field("ok") != "" }

func (r *request) checkFields() {
	for i, m := range r.object.Members {
		own := m.Name == "seq" || m.Name == "op" || slices.Contains(r.op.fields, m.Name)
		switch {
		case !own && !r.op.record:
			r.err = refuse(codeBadRequest, "unknown field %+.40q: %s has %s", m.Name, r.name,
				strings.Join(append([]string{"seq", "op"}, r.op.fields...), ", "))
		case i >= maxFields:
			r.err = refuse(codeBadRequest, "too many fields: the limit is %d", maxFields)
		case slices.ContainsFunc(r.object.Members[:i], func(earlier jsonscan.Member) bool { return earlier.Name == m.Name }):
			r.err = refuse(codeBadRequest, "field %+.40q is given twice", m.Name)
		default:
			continue
		}
		return
	}
}

const maxFields = 64

// run carries out the request and queues its reply.
func (r *request) run() {
	r.reply(r.carryOut())
	if r.then != nil {
		r.then()
	}
}

func (r *request) carryOut() (res result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			r.adapter.warn("station link: an op panicked", "op", r.name, "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	if r.err != nil {
		return nil, r.err
	}
	return r.op.run(r)
}

func (r *request) reply(res result, err error) {
	line := append(append(r.scratch[:0], `{"seq":`...), r.seq...)
	if err != nil {
		res = nil
		line = finishLine(append(line, `,"ok":false`...), struct {
			Error string `json:"error"`
			Code  code   `json:"code"`
		}{err.Error(), codeOf(err)})
	} else {
		line = finishLine(append(line, `,"ok":true`...), res)
	}
	if res == nil {
		r.scratch = line
	}
	if r.out.add(line, res) && !r.out.awaitRoom(r.ctx) {
		r.end(errNotReading)
	}
}

// finishLine adds the fields of res to an object that has begun, and ends the line.
func finishLine(line []byte, res result) []byte {
	if res == nil {
		return append(line, "}\n"...)
	}
	b := bytes.NewBuffer(line)
	encoder := json.NewEncoder(b)
	encoder.SetEscapeHTML(false)
	start := len(line)
	if err := encoder.Encode(res); err != nil || b.Len() == start+len("{}\n") {
		return append(line, "}\n"...)
	}
	line = b.Bytes()
	line[start] = ',' // in place of the opening brace
	return line
}
