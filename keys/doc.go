// Package keys makes and opens the keys of end-to-end encrypted MCPTT calls,
// with the MIKEY-SAKKE of TS 33.180.
//
// Give each user a [Ring], and load into it what that user's key management
// server issued. One side of a call then calls [Ring.NewPCK] and sends the
// message that it returns; the other passes that to [Ring.OpenPCK]. Both now
// hold the same [Key], and derive their SRTP keys from it. A [KMS] issues keys
// where there is no real server, and a [Store] keeps them between runs.
//
// The client-server key travels likewise, by [Ring.NewCSK] and [Ring.OpenCSK].
// A group's key is drawn once by [NewGMK], goes to each member by [Ring.SendGMK]
// and [Ring.OpenGMK], and is used through [GroupKeys]. [Inspect] explains any
// message, for diagnosis.
//
// Everything here is safe for concurrent use. Secrets pass only through
// constant-time arithmetic, and appear in no error and no formatted value.
package keys
