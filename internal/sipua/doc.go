// Package sipua is the SIP user agent that the client and the lab share:
// flows over UDP, TCP and TLS, dialogs, session timers, reliable provisional
// responses, digest, keep-alives and refreshes, on sipgo's parser and transactions.
//
// Start a [Loop], then [Listen]. [Endpoint.Send] and [Endpoint.Invite] make
// requests, and Options.OnRequest receives them as [Incoming]. Either way an
// accepted INVITE yields a [Dialog].
//
// Everything belongs to the loop. Unless it says otherwise, a method must be
// called on it; callbacks run on it, in the order in which their messages were
// on the wire, and never from within the call that registered them. So the
// owner of an endpoint needs no locks.
//
// The sockets and dialogs are our own. sipgo's transports have a process-wide
// UDP size limit and show neither the bytes of a TCP message nor the loss of a
// connection; its transaction layer reorders messages; and its dialogs lack
// session timers, glare handling and the ACK for a 200 that crosses a CANCEL.
package sipua
