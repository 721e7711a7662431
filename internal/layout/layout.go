// Package layout holds no code, only the tests that keep the repository in the
// shape that docs/architecture.md describes: which top-level folders exist, and
// which part may import which. The table is in layout_test.go.
package layout
