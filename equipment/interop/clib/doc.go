// Package clib tests the C library from outside: C programs are built against
// it as a controller would be, and talk to a host that shares no code with it.
package clib
