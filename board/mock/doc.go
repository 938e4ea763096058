// Package mock is a placement machine that exists only as a [board.Adapter],
// for a bench, a demonstration or a host's tests.
//
// It starts up, and its operator switches to Remote. It then moves PCBs through
// two processing areas with two heads each, misses or discards a component now
// and then, runs through its reels, and has faults that its operator mends. It
// obeys START, STOP, PP-SELECT and lots. It does not read a program's body: it
// makes up a panel from the program's name.
//
// The machine lives in steps of [StepTime]. The same seed and the same commands
// at the same steps give the same life. Left alone it keeps time by itself;
// with [Options.Manual] a test takes each step.
package mock
