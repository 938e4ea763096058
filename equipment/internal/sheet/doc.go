// Package sheet reads tables as SQL tools and spreadsheets save them, one row
// at a time.
//
// It takes UTF-8, UTF-16 and, if named, a legacy code page; any line ends;
// cells divided by comma, semicolon, tab or bar, or set in fixed columns over a
// line of dashes; and a first line such as "sep=;". It skips what stands above
// the header, dashes, empty rows, repeats of the header and footers such as
// "(12 rows affected)". Cells are trimmed.
package sheet
