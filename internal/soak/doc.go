// Package soak holds the tests that keep clients and the lab on a bad link, and
// then look for anything that is stuck or has leaked. They run a small sample
// unless MCPTT_SOAK is set, as "make soak" does; docs/faults.md describes them.
package soak
