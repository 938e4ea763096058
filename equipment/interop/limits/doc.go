// Package limits tries the limits of docs/limits.md on the real program, at
// their defaults, just below and far above, and holds its peak resident memory under
// 150 MiB. With -v each test prints that peak. The tests need Linux, for /proc.
package limits
