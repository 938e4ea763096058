// Package processtest tests the placegem program from outside: built, started as
// a process, and stopped by signals, with the test as its host and its station.
//
// A longer run of random kills, and the same again for a seed that has failed:
//
//	go test ./cmd/placegem/internal/processtest -run RandomKills -v -kills 500 -seed 7
package processtest
