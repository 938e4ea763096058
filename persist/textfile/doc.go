// Package textfile reads text as editors and spreadsheets really save it, so
// that the parser of a hand-written file sees one encoding and one line end.
package textfile
