// Package mutants shows that the simulation has teeth: it plants bugs in the
// stack, one at a time, and requires that each is caught for the right reason.
//
// The bugs exist only in copies of the source, which the compiler gets through -overlay.
package mutants
