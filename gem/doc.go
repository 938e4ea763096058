// Package gem is the equipment side of SEMI E30.
package gem
