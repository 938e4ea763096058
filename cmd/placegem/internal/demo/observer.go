package demo

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/cmd/placegem/internal/host"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// The events that the host asks for.
const (
	eventRemote       = 1000004
	eventSpoolStarted = 1000007
	eventSpoolEnded   = 1000008
	eventProgram      = 9000001
	eventBarcode      = 920001
)

// setUpScript is what any host would send: two reports, their links, the enables, and what to spool.
const setUpScript = `
S2F33 W <L <U4 0> <L <L <U4 1> <L <U4 912002>>> <L <U4 2> <L <U4 9002001> <U4 9002002>>>>>.
S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 1>>> <L <U4 9000001> <L <U4 2>>>>>.
S2F37 W <L <BOOLEAN true> <L <U4 920001> <U4 9000001> <U4 1000004> <U4 1000007> <U4 1000008>>>.
S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>>.
`

func barcodeFact(barcode string) string { return "barcode " + barcode }

func programFact(name string, change gem.ProgramChange) string {
	return fmt.Sprintf("program %s %v", name, change)
}

func emergencyStopFact(set bool) string { return alarmFact(siplace.EmergencyStop, set) }

func alarmFact(id gem.AlarmID, set bool) string {
	if set {
		return fmt.Sprintf("alarm %d set", id)
	}
	return fmt.Sprintf("alarm %d cleared", id)
}

// observer is the host. It prints what arrives, and keeps it for the comparison.
type observer struct {
	out     io.Writer
	catalog *gem.Catalog // only to print the names of events
	client  *host.Client
	cable   cable

	arrived    []string
	dataIDs    map[uint64]bool
	spoolEnded bool
}

func newObserver(out io.Writer, catalog *gem.Catalog) (o *observer, err error) {
	o = &observer{out: out, catalog: catalog, dataIDs: map[uint64]bool{}}
	o.client, err = host.Open(host.Config{HSMS: hsms.Config{
		Connect: "machine:5000", Dial: o.cable.dial, Timers: hsms.Timers{T5: 20 * time.Millisecond},
	}})
	if err != nil {
		return nil, err
	}
	return o, nil
}

func (o *observer) print(message, format string, args ...any) {
	_, _ = fmt.Fprintf(o.out, "    host got %-6s %s\n", message, fmt.Sprintf(format, args...))
}

// request sends a message whose reply starts with an acknowledge code.
func (o *observer) request(ctx context.Context, m secs.Message) error {
	reply, err := o.client.Request(ctx, m)
	if err != nil {
		return fmt.Errorf("%s: %w", m.Name(), err)
	}
	if code, ok := reply.Body.At(0).Byte(); !ok || code != 0 {
		return fmt.Errorf("the machine refused %s: %s", m.Name(), sml.FormatMessage(reply))
	}
	return nil
}

func (o *observer) setUp(ctx context.Context) error {
	identity, err := o.client.Request(ctx, secs.Message{Stream: 1, Function: 1, Wait: true})
	if err != nil {
		return fmt.Errorf("S1F1: %w", err)
	}
	o.print(identity.Name(), "model %s, revision %s", identity.Body.At(0).Data(), identity.Body.At(1).Data())
	script, err := sml.Parse(setUpScript)
	for i := 0; err == nil && i < len(script); i++ {
		err = o.request(ctx, script[i])
	}
	return err
}

func (o *observer) readSpool(ctx context.Context) error {
	if err := o.request(ctx, secs.Message{Stream: 6, Function: 23, Wait: true, Body: secs.U1(0)}); err != nil {
		return err
	}
	return o.readUntil(ctx, func() bool { return o.spoolEnded })
}

// catchUp reads until so many facts have arrived.
func (o *observer) catchUp(ctx context.Context, facts int) error {
	return o.readUntil(ctx, func() bool { return len(o.arrived) >= facts })
}

func (o *observer) readUntil(ctx context.Context, done func() bool) error {
	for !done() {
		m, err := o.client.Next(ctx)
		if err != nil {
			return fmt.Errorf("a report is missing after the %d that arrived: %w", len(o.arrived), err)
		}
		o.take(m.Message)
	}
	return nil
}

func (o *observer) take(m secs.Message) {
	switch m.Name() {
	case "S5F1":
		code, _ := m.Body.At(0).Byte()
		id, _ := m.Body.At(1).Uint()
		fact := alarmFact(gem.AlarmID(id), code&0x80 != 0)
		o.arrived = append(o.arrived, fact)
		o.print(m.Name(), "%s: %s", fact, m.Body.At(2).Data())
	case "S6F11":
		o.takeEvent(m)
	}
}

func (o *observer) takeEvent(m secs.Message) {
	dataID, _ := m.Body.At(0).Uint()
	id, _ := m.Body.At(1).Uint()
	values := m.Body.At(2).At(0).At(1)
	if o.dataIDs[dataID] {
		return // the cut came between a report and its answer, so it was sent again
	}
	o.dataIDs[dataID] = true
	var text string
	switch id {
	case eventRemote:
		text = "the machine is up, in Remote"
	case eventSpoolStarted:
		text = "the spool begins here"
	case eventSpoolEnded:
		text, o.spoolEnded = "the spool is empty; reports are live again", true
	case eventBarcode:
		text = barcodeFact(values.At(0).Data())
		o.arrived = append(o.arrived, text)
	case eventProgram:
		change, _ := values.At(1).Uint()
		text = programFact(values.At(0).Data(), gem.ProgramChange(change))
		o.arrived = append(o.arrived, text)
	}
	event, _ := o.catalog.Event(gem.EventID(id))
	o.print(m.Name(), "%-23s %s", event.Name, text)
}

// compare holds what arrived against what was raised, and looks for a gap in the DATAIDs.
func (o *observer) compare(raised []string) error {
	for i, fact := range raised {
		if i >= len(o.arrived) || o.arrived[i] != fact {
			return fmt.Errorf("report %d of %d is missing or out of order: %s", i+1, len(raised), fact)
		}
	}
	if len(o.arrived) > len(raised) {
		return fmt.Errorf("the host got what was never raised: %s", o.arrived[len(raised)])
	}
	ids := slices.Sorted(maps.Keys(o.dataIDs))
	for i := 1; i < len(ids); i++ {
		if ids[i] != ids[i-1]+1 {
			return fmt.Errorf("the event report with DATAID %d is missing", ids[i-1]+1)
		}
	}
	return nil
}
