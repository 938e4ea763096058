//go:build !windows

package main

import "github.com/spf13/cobra"

func windowsServiceCommands() []*cobra.Command { return nil }
