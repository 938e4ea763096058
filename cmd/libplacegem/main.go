// Command libplacegem is placegem as a C library. Its interface is placegem.h,
// and build.sh builds it. Without cgo the package is empty.
//
// Each exported function runs inside [guard], on the caller's thread. It copies
// all that it needs from C memory before it calls the stack, and hands out only
// C memory, so that no pointer of one language is kept by the other.
package main

func main() {}
