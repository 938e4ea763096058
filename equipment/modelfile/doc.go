// Package modelfile reads a builder's model from TOML and CSV files, for
// equipment.Config.Model. docs/model-files.md describes the formats.
//
// The files are read as one: a declaration may refer to one in another file, or
// in the profile, by name or by number. All mistakes are reported together,
// each with its file and line.
package modelfile
