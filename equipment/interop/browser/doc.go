// Package browser tests the console of "placegem run" in headless Chromium,
// which it finds on the PATH or through the variable CHROMIUM.
//
// With -shots DIR the tests also save a picture of every view, in two sizes.
package browser
