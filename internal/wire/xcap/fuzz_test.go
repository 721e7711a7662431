package xcap

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func FuzzFrom(f *testing.F) {
	f.Add(Diff{Root: "https://example.org/", Documents: []Document{{Group.Selector("sip:fire@example.org", 0), "1"}}}.Part().Data)
	f.Add(Subscription{UserProfile.Selector("sip:alice@example.org", 1)}.Part().Data)
	f.Fuzz(func(t *testing.T, data []byte) {
		parts := body.Parts{{Type: ContentType, Data: data}, {Type: body.ResourceLists, Data: data}}
		diff, _, _ := From(parts)
		selectors, _, _ := SubscriptionFrom(parts)
		wiretest.Harmless(t, append(selectors, diff.Root)...)
		for _, d := range diff.Documents {
			wiretest.Harmless(t, d.Selector, d.ETag)
		}
		again, _, err := From(body.Parts{diff.Part()})
		wiretest.OK(t, err)
		wiretest.Equal(t, len(again.Documents), len(diff.Documents))
	})
}
