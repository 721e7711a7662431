// Package guards has only tests. They put real clients and a lab on loopback, with
// a meddler in between, and try the guards of docs/security.md and the limits of
// docs/limits.md.
package guards
