package link

import (
	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link/internal/itemjson"
)

// version is that of the protocol. New ops, fields, codes and topics do not change it.
const version = 1

// op is something that a station can ask for.
type op struct {
	run    func(*request) (result, error)
	fields []string
	// record says that all other fields are those of a struct of package board.
	record bool
	// waits says that it may wait for the disk, the host or the station itself.
	waits bool
	// looks says that it changes nothing, so it does not show its sender to be the station.
	looks bool
}

func fields(names ...string) []string { return names }

var ops = map[string]*op{
	"hello":     {run: hello, fields: fields("token", "commands"), looks: true},
	"subscribe": {run: subscribe, fields: fields("topics"), looks: true},

	"trigger": {run: trigger, fields: fields("name")},
	"alarm":   {run: alarm, fields: fields("alarm", "set", "values")},
	"set":     {run: set, fields: fields("values")},
	"event":   {run: event, fields: fields("event", "values")},
	"ois":     {run: ois, fields: fields("event", "area", "conveyor")},
	"sync":    {run: syncReports, waits: true},
	"send":    {run: send, fields: fields("message")},
	"request": {run: requestReply, fields: fields("message"), waits: true},

	"pcb":           {run: pcb, fields: fields("step"), record: true},
	"heads":         {run: heads, record: true},
	"pick":          {run: withRecord((*board.Stack).Pick), record: true},
	"place":         {run: withRecord((*board.Stack).Place), record: true},
	"reference-run": {run: withRecord((*board.Stack).ReferenceRun), record: true},
	"fiducial":      {run: fiducial, record: true},
	"load-tape":     {run: withRecord((*board.Stack).LoadTape), record: true},
	"unload-tape":   {run: unloadTape, record: true},
	"track-empty":   {run: trackEmpty, record: true},
	"track-full":    {run: trackFull, record: true},
	"traceability":  {run: traceability, fields: fields("on")},

	"operator":         {run: operate, fields: fields("action")},
	"operator-command": {run: operatorCommand, fields: fields("name")},
	"send-text":        {run: sendText, fields: fields("text")},
	"acknowledge-text": {run: acknowledgeText},
	"set-constant":     {run: setConstant, fields: fields("values"), waits: true},
	"request-time":     {run: requestTime, waits: true},
	"select-program":   {run: withProgram((*board.Stack).SelectProgram), fields: fields("name"), waits: true},
	"upload-program":   {run: withProgram((*board.Stack).UploadProgram), fields: fields("name"), waits: true},
	"fetch-program":    {run: withProgram((*board.Stack).FetchProgram), fields: fields("name"), waits: true},
	"programs":         {run: programs, waits: true, looks: true},
	"read-program":     {run: readProgram, fields: fields("name"), waits: true, looks: true},

	"get":      {run: get, fields: fields("variables", "sml"), looks: true},
	"time":     {run: now, looks: true},
	"status":   {run: status, looks: true},
	"explain":  {run: explain, fields: fields("event", "alarm"), looks: true},
	"setup":    {run: setup, looks: true},
	"catalog":  {run: catalog, looks: true},
	"snapshot": {run: snapshot, looks: true},
}

// hello has had its token checked by session.greet.
func hello(r *request) (result, error) {
	if r.field("commands") != "" {
		role := roleSide
		if r.flag("commands") {
			role = roleStation
		}
		if r.err != nil {
			return nil, r.err
		}
		r.role.Store(uint32(role))
	}
	return map[string]int{"version": version}, nil
}

func trigger(r *request) (result, error) {
	var t board.Trigger
	r.word("name", &t)
	return r.do(func() error { return r.stack.Trigger(t) })
}

func alarm(r *request) (result, error) {
	id, change, values := r.alarm(), r.stack.ClearAlarm, r.readValues(false)
	if r.flag("set") {
		change = r.stack.SetAlarm
	}
	return r.do(func() error { return change(id, values...) })
}

func set(r *request) (result, error) {
	values := r.readValues(true)
	return r.do(func() error { return r.stack.Set(values...) })
}

func event(r *request) (result, error) {
	id, values := r.event(), r.readValues(false)
	return r.do(func() error { return r.stack.Event(id, values...) })
}

func ois(r *request) (result, error) {
	e := board.OISEvent{
		Code: number[board.OISCode](r, "event"), Area: number[board.Area](r, "area"), Conveyor: number[board.Conveyor](r, "conveyor"),
	}
	if v := r.field("event"); v == "" {
		r.fail("event", v.Mismatch("the number of an OIS event"))
	}
	return r.do(func() error { return r.stack.OIS(e) })
}

func syncReports(r *request) (result, error) { return nil, r.stack.Sync(r.ctx) }

func send(r *request) (result, error) {
	m, err := itemjson.ReadMessage(r.field("message"))
	if err != nil {
		return nil, refuse(codeBadValue, "message: %w", err)
	}
	return nil, r.stack.Send(m)
}

func requestReply(r *request) (result, error) {
	m, err := itemjson.ReadMessage(r.field("message"))
	if err != nil {
		return nil, refuse(codeBadValue, "message: %w", err)
	}
	reply, err := r.stack.Request(r.ctx, m)
	return messageOf(reply), err
}
