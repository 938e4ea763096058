// Package view shows an OIS timeline as a table for a terminal, as JSON and as
// an SVG picture.
//
// Times are shown in the zone of the timeline's start. In a zone without a name,
// which stands for a station's unknown local time, they have no offset.
package view
