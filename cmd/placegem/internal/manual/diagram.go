package manual

import (
	"fmt"
	"image"
	"slices"
	"strings"
)

const diagramWidth = 700

// box is a state in a diagram. A group holds other states.
type box struct {
	name  string
	at    image.Rectangle
	group bool
}

func stateBox(name string, x, y int) box { return box{name: name, at: image.Rect(x, y, x+150, y+56)} }

// groupBox reaches to the right edge.
func groupBox(name string, left, top, bottom int) box {
	return box{name: name, at: image.Rect(left, top, diagramWidth, bottom), group: true}
}

// diagram draws a state model. Two states that a transition joins must share a row or a column.
type diagram stateModel

// markdown writes nothing: the table of transitions says it all.
func (diagram) markdown(*strings.Builder) {}

func (d diagram) html(w *htmlWriter) {
	var bounds image.Rectangle
	for _, b := range d.boxes {
		bounds = bounds.Union(b.at)
	}
	w.printf("<svg role=\"img\" aria-label=\"%s\" viewBox=\"%s\">\n", d.title+": the numbers are those of the table below",
		fmt.Sprintf("-2 -2 %d %d", diagramWidth+4, bounds.Max.Y+4))
	for _, b := range d.boxes {
		if b.group {
			w.rectangle("group", b.at)
			w.label("name", b.at.Min.Add(image.Pt(12, 16)), b.name)
		} else {
			w.rectangle("state", b.at)
			w.label("", middle(b.at.Min, b.at.Max), b.name)
		}
	}
	for i, t := range d.transitions {
		from, to := d.box(t.from), d.box(t.to)
		same := func(other transition) bool { return other.from == t.from && other.to == t.to }
		if from.Empty() || to.Empty() || from == to || slices.IndexFunc(d.transitions, same) < i {
			continue
		}
		var numbers []string
		for j, other := range d.transitions {
			if same(other) {
				numbers = append(numbers, fmt.Sprint(j+1))
			}
		}
		w.arrow(d.route(from, to), strings.Join(numbers, ", "))
	}
	w.WriteString("</svg>\n")
}

func (d diagram) box(name string) image.Rectangle {
	if i := slices.IndexFunc(d.boxes, func(b box) bool { return b.name == name }); i >= 0 {
		return d.boxes[i].at
	}
	return image.Rectangle{}
}

// route keeps to the right, so that the ways there and back lie side by side. It goes over a state that is in the way.
func (d diagram) route(from, to image.Rectangle) []image.Point {
	const aside, above = 15, 22
	x := (max(from.Min.X, to.Min.X) + min(from.Max.X, to.Max.X)) / 2
	y := (max(from.Min.Y, to.Min.Y) + min(from.Max.Y, to.Max.Y)) / 2
	var way []image.Point
	switch {
	case from.Max.Y < to.Min.Y:
		return []image.Point{{x - aside, from.Max.Y}, {x - aside, to.Min.Y}}
	case to.Max.Y < from.Min.Y:
		return []image.Point{{x + aside, from.Min.Y}, {x + aside, to.Max.Y}}
	case from.Max.X < to.Min.X:
		way = []image.Point{{from.Max.X, y + aside}, {to.Min.X, y + aside}}
	default:
		way = []image.Point{{from.Min.X, y - aside}, {to.Max.X, y - aside}}
	}
	if !slices.ContainsFunc(d.boxes, func(b box) bool { return !b.group && middle(way[0], way[1]).In(b.at) }) {
		return way
	}
	x0, x1, top := middle(from.Min, from.Max).X, middle(to.Min, to.Max).X, from.Min.Y
	return []image.Point{{x0, top}, {x0, top - above}, {x1, top - above}, {x1, top}}
}

func middle(a, b image.Point) image.Point { return a.Add(b).Div(2) }

func (w *htmlWriter) arrow(way []image.Point, number string) {
	points := func(ps ...image.Point) string {
		return strings.Join(each(ps, func(p image.Point) string { return fmt.Sprint(p.X, ",", p.Y) }), " ")
	}
	tip := way[len(way)-1]
	last := tip.Sub(way[len(way)-2])
	along := last.Div(max(last.X, -last.X, last.Y, -last.Y))
	base, across := tip.Sub(along.Mul(9)), image.Pt(along.Y, along.X).Mul(4)
	w.printf(`<polyline points="%s"/><polygon points="%s"/>`, points(way...), points(tip, base.Add(across), base.Sub(across)))
	centre, half := middle(way[len(way)/2-1], way[len(way)/2]), image.Pt(6+4*len(number), 10)
	w.rectangle("badge", image.Rectangle{centre.Sub(half), centre.Add(half)})
	w.label("number", centre, number)
}

func (w *htmlWriter) rectangle(class string, r image.Rectangle) {
	w.printf(fmt.Sprintf(`<rect class="%%s" x="%d" y="%d" width="%d" height="%d" rx="10"/>`, r.Min.X, r.Min.Y, r.Dx(), r.Dy()), class)
}

func (w *htmlWriter) label(class string, at image.Point, chars string) {
	w.printf(fmt.Sprintf("<text class=\"%%s\" x=\"%d\" y=\"%d\">%%s</text>\n", at.X, at.Y), class, chars)
}
