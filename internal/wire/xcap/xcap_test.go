package xcap

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestSelectors(t *testing.T) {
	wiretest.Equal(t, UserProfile.Selector("sip:a/b?@example.org", 2), "org.3gpp.mcptt.user-profile/users/sip:a%2Fb%3F@example.org/mcptt-user-profile-2.xml")
	wiretest.Equal(t, Group.Variants(), []Template{
		"openmobilealliance.groups/global/byGroupID/{id}",
		"org.openmobilealliance.groups/global/byGroup/{id}",
		"openmobilealliance.groups/global/byGroup/{id}",
	})
	wiretest.Equal(t, Same("users/sip%3Aa%40b", "users/sip:a@b"), true)
	wiretest.Equal(t, Same("users/%zz", "users/%yy"), false)
}

func TestDiff(t *testing.T) {
	source := `<d:xcap-diff xmlns:d="urn:ietf:params:xml:ns:xcap-diff" xcap-root="https://cms.example.org/">
<d:document previous-etag="a" new-etag='"b"' sel="one"><d:add sel="*"/></d:document>
<d:document previous-etag="c" sel="two"/><d:element sel="three"/></d:xcap-diff>`
	want := Diff{"https://cms.example.org/", []Document{{"one", "b"}, {"two", ""}}}
	for _, part := range []body.Part{{Type: ContentType, Data: []byte(source)}, want.Part()} {
		got, _, err := From(body.Parts{part})
		wiretest.OK(t, err)
		wiretest.Equal(t, got, want)
	}
	_, _, err := From(body.Parts{{Type: ContentType, Data: []byte("<other/>")}})
	wiretest.Refused(t, err, "xcap-diff")
}

func TestSubscription(t *testing.T) {
	want := Subscription{ServiceConfig.Selector("", 0), Group.Selector("sip:a&b@example.org", 0)}
	got, _, err := SubscriptionFrom(body.Parts{want.Part()})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, want)
}
