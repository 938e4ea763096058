// Package secs holds SECS-II (SEMI E5) items and messages, and their codec.
//
// An [Item] is a small immutable value: copy it, keep it, share it between
// goroutines and compare it with ==. There are two ways to make one and two to
// take one apart:
//
//   - the constructors [L], [A], [U4] and so on, and the methods of [Item],
//     read like the layout of a message;
//   - [Builder] and [Reader] write and read a whole body in one pass, check
//     for errors once at the end, and are several times as fast.
//
// Nothing here panics on bad input. A constructor that is given more than an
// item can hold returns an item whose [Item.Err] says so, as does every list
// that contains it, and [Item.AppendBinary] refuses it.
//
// Text is kept byte for byte. Hosts put UTF-8, Shift-JIS and Latin-1 into
// ASCII items, so the character set is left to the application.
//
// Children and strings share memory with the item that they came from. Keeping
// a short string keeps its whole message alive; use [strings.Clone] or
// [Item.Clone] on what you keep for long.
package secs
