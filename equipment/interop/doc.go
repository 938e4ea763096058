// Package interop is the root of a module that holds the tests and benchmarks
// which need more than Go: another SECS implementation, a browser or a C
// compiler. Being a module of its own keeps their dependencies out of every
// program that imports placegem.
package interop
