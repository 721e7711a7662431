package sipua

import (
	"cmp"
	"net/netip"
	"time"
)

const (
	rateWindow      = 10 * time.Second
	transactionSize = 4096 // a request counts once more for each of these that it fills
	crowd           = 4    // all peers together may have this many times what one may
)

// Limits bound what one IP address can make an endpoint do and hold. A zero
// field has its default, which leaves room for a thousand clients on one host
// or behind one proxy. A request beyond a limit gets 503, and a connection is closed.
type Limits struct {
	Requests     int // in ten seconds; by default 50,000
	Transactions int // they last for 32 s after their response on UDP; by default 100,000
	Dialogs      int // with subscriptions; by default 20,000
	Connections  int // by default 4,000
}

func (l *Limits) complete() {
	*l = Limits{cmp.Or(l.Requests, 50_000), cmp.Or(l.Transactions, 100_000), cmp.Or(l.Dialogs, 20_000), cmp.Or(l.Connections, 4_000)}
}

// quota counts what each peer holds of something.
type quota struct {
	limit, total int
	held         map[netip.Addr]int
}

func newQuota(limit int) quota { return quota{limit: limit, held: map[netip.Addr]int{}} }

func (q *quota) allows(peer netip.Addr, n int) bool {
	return q.held[peer]+n <= q.limit && q.total+n <= crowd*q.limit
}

func (q *quota) add(peer netip.Addr, n int) {
	q.total += n
	if q.held[peer] += n; q.held[peer] == 0 {
		delete(q.held, peer)
	}
}

func (q *quota) give(peer netip.Addr, n int) { q.add(peer, -n) }

func (q *quota) take(peer netip.Addr, n int) bool {
	ok := q.allows(peer, n)
	if ok {
		q.add(peer, n)
	}
	return ok
}

// hold counts one more, whatever the limit. release may be called repeatedly.
func (q *quota) hold(peer netip.Addr) (release func()) {
	n := 1
	q.add(peer, n)
	return func() {
		q.give(peer, n)
		n = 0
	}
}

// usage is what the peers have of an endpoint's loop.
type usage struct {
	requests, transactions, dialogs quota
	window                          time.Time // when requests began to count
}

func newUsage(l Limits) usage {
	return usage{requests: newQuota(l.Requests), transactions: newQuota(l.Transactions), dialogs: newQuota(l.Dialogs)}
}

// admit counts a request and its transaction, unless that would pass a limit.
func (u *usage) admit(in *Incoming) bool {
	if time.Since(u.window) > rateWindow {
		u.window, u.requests = time.Now(), newQuota(u.requests.limit)
	}
	peer := in.Flow.Remote.Addr()
	opens := (in.Method == "INVITE" || in.Method == "SUBSCRIBE") && tagOf(in.Get("To")) == ""
	return u.requests.take(peer, 1) && (!opens || u.dialogs.allows(peer, 1)) && u.transactions.take(peer, in.weight)
}
