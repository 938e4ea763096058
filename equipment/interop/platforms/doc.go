// Package platforms makes the release archives with .ci/release, and runs what
// it can of them on Linux amd64: natively, under qemu-user and under Wine.
package platforms
