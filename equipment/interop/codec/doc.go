// Package codec holds placegem's SECS-II codec against that of go-secs: its
// tests check that the two agree, and [Workloads] gives both the same work to be timed.
//
// Each side works in the fastest way that its documentation offers. Both decode
// without copying the input, both encode into a buffer that is used again, and
// go-secs is read through its indexed accessors, which allocate nothing.
package codec
