// Package sml prints and parses SML, the text form of SECS-II messages:
//
//	S6F11 W <L <U4 1> <U4 3001> <L>> .
//
// SML is a convention with many dialects. This package reads the common ones
// and prints one. Printing an item and parsing the text gives the same item,
// bit for bit. Bytes that are not printable ASCII are printed as hex tokens, so
// the text is safe in a log or a terminal. A backslash is an ordinary character.
//
// A [Pattern] is a message with wildcards, for stating what a peer should send.
// A [Scanner] reads scripts that mix messages, patterns and words of their own,
// also while they are being typed.
package sml
