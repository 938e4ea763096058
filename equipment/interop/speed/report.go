package main

import (
	"fmt"
	"strings"

	"github.com/arloliu/go-secs/v2/secs2"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// The small report: an event with three reports of ten mixed values.
const (
	smallEvent    gem.EventID    = 100
	firstVariable gem.VariableID = 1000
	reports                      = 3
	reportValues                 = 10
	part, barcode                = "R0402-10K", "PCB-00001234"
)

// tenValues returns the values of one report, as a controller makes them anew for each event.
func tenValues(n uint32) [reportValues]secs.Item {
	return [...]secs.Item{
		secs.U4(n), secs.U4(4711), secs.U2(17), secs.U1(3), secs.I4(-1250),
		secs.F4(90.5), secs.F8(2.25), secs.Boolean(true), secs.A(part), secs.A(barcode),
	}
}

func fillValues(values *[reports * reportValues]gem.Value, n uint32) {
	for r := range reports {
		for i, it := range tenValues(n) {
			at := r*reportValues + i
			values[at] = gem.Value{ID: firstVariable + gem.VariableID(at), Item: it}
		}
	}
}

// peerReport is the same report as go-secs builds it.
func peerReport(n uint32) secs2.Item {
	var list [reports]secs2.Item
	for r := range list {
		list[r] = secs2.L(secs2.U4(r+1), secs2.L(
			secs2.U4(n), secs2.U4(4711), secs2.U2(17), secs2.U1(3), secs2.I4(-1250),
			secs2.F4(90.5), secs2.F8(2.25), secs2.BOOLEAN(true), secs2.A(part), secs2.A(barcode),
		))
	}
	return secs2.L(secs2.U4(n), secs2.U4(uint32(smallEvent)), secs2.L(list[:]...))
}

// eventLine is the same event on the station link.
func eventLine() string {
	texts := [reportValues]string{"123456", "4711", "17", "3", "-1250", "90.5", "2.25", "true", `"` + part + `"`, `"` + barcode + `"`}
	var fields []string
	for i := range reports * reportValues {
		fields = append(fields, fmt.Sprintf(`"%d":%s`, int(firstVariable)+i, texts[i%reportValues]))
	}
	return fmt.Sprintf(`{"seq":1,"op":"event","event":%d,"values":{%s}}`+"\n", smallEvent, strings.Join(fields, ","))
}

// smallModel declares the event and its variables, and further variables up to the given number.
func smallModel(variables int) gem.Model {
	m := gem.Model{Events: []gem.Event{{ID: smallEvent, Name: "Small"}}}
	for i := range max(variables, reports*reportValues) {
		m.Variables = append(m.Variables, gem.Variable{
			ID: firstVariable + gem.VariableID(i), Name: fmt.Sprint("V", i), Class: gem.StatusVariable, Format: tenValues(0)[i%reportValues].Format(),
		})
	}
	return m
}

func smallModelFile() []byte {
	text := fmt.Appendf(nil, "[[event]]\nid = %d\nname = \"Small\"\n", smallEvent)
	for _, v := range smallModel(0).Variables {
		text = fmt.Appendf(text, "[[variable]]\nid = %d\nname = %q\nclass = \"SV\"\nformat = \"%v\"\n", v.ID, v.Name, v.Format)
	}
	return text
}

func variableList(from, count int) secs.Item {
	ids := make([]secs.Item, count)
	for i := range ids {
		ids[i] = secs.U4(uint32(firstVariable) + uint32(from+i))
	}
	return secs.L(ids...)
}
