// Package trace shows people what went over the wire.
//
// To record, give a client the Tap of a [Capture], which writes a file for
// Wireshark, or of a [Log], which keeps the latest messages in memory. [Summary]
// says in one line what a packet is, [Entry.Explain] takes it apart, and a [Ladder]
// shows who sent what to whom. [Decode] does all that for a file.
//
// Bearer tokens are masked in all that this package writes or returns, and all
// its text is safe for a terminal.
package trace
