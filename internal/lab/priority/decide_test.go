package priority

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// A state is written as "E:ab P: A:a", the users in emergency, imminent peril and
// alert; a body as "E+ A- by:b", with O for outstanding-emergency-ind. The sender is a.
func readState(text string) (s State) {
	for _, word := range strings.Fields(text) {
		*map[byte]*[]string{'E': &s.Emergency, 'P': &s.ImminentPeril, 'A': &s.Alert}[word[0]] = strings.Split(word[2:], "")
	}
	return s
}

func readInfo(text string) (info mcpttinfo.Info) {
	flags := map[byte]*mcpttinfo.Flag{'E': &info.Emergency, 'P': &info.ImminentPeril, 'A': &info.Alert, 'O': &info.OutstandingEmergency}
	for _, word := range strings.Fields(text) {
		if by, found := strings.CutPrefix(word, "by:"); found {
			info.OriginatedBy = by
		} else {
			*flags[word[0]] = mcpttinfo.FlagOf(word[1] == '+')
		}
	}
	return info
}

// readRights takes the indications that the sender may not send.
func readRights(denied string) Rights {
	may := func(word string) bool { return !strings.Contains(denied, word) }
	return Rights{may("E+"), may("E-"), may("P+"), may("P-"), may("A+"), may("A-")}
}

func sameBody(got *mcpttinfo.Info, want string) bool {
	if want == "" || got == nil {
		return want == "" && got == nil
	}
	return reflect.DeepEqual(*got, readInfo(strings.TrimPrefix(want, "empty")))
}

func TestDecide(t *testing.T) {
	const refused, invalid = "403", "150"
	for _, row := range []struct {
		clause, before string
		method         Method
		asked, denied  string
		claim          Level
		after          string // or how it is refused
		reply, news    string
	}{
		{"10.1.1.4.7 step 2", "", Reinvite, "E+ P+", "", Normal, invalid, "", ""},
		{"10.1.1.4.7 step 2", "E:a", Reinvite, "E- P+", "", Normal, invalid, "", ""},
		{"10.1.1.4.7 step 2", "E:a", Reinvite, "E- P-", "", Normal, invalid, "", ""},
		{"10.1.1.4.7 step 2", "", Reinvite, "P+ A+", "", Normal, invalid, "", ""},
		{"10.1.1.4.7 step 2", "", Reinvite, "A+", "", Normal, invalid, "", ""},
		{"10.1.1.4.7 step 3", "", Reinvite, "E+ A+", "E+", Emergency, refused, "E- A-", ""},
		{"10.1.1.4.7 step 4", "E:b", Reinvite, "P+", "P+", ImminentPeril, refused, "P-", ""},
		{"10.1.1.4.7 step 5a", "P:b", Reinvite, "", "", Emergency, refused, "", ""},
		{"10.1.1.4.7 step 5a", "E:b", Reinvite, "", "", Emergency, "E:b", "", ""},
		{"10.1.1.4.7 step 5b", "", Reinvite, "", "", ImminentPeril, refused, "", ""},
		{"10.1.1.4.7 step 5b", "P:b", Reinvite, "", "", ImminentPeril, "P:b", "", ""},
		{"10.1.1.4.7 step 6 iv", "", Reinvite, "E+ A-", "A-", Emergency, "E:a", "", "E+"},
		{"10.1.1.4.7 step 6 iv", "P:b A:b", Reinvite, "E+ A+", "", Emergency, "E:a A:ba", "", "E+ A+"},
		{"10.1.1.4.7 step 6 iii", "E:b", Reinvite, "E+ A+", "", Emergency, "E:ba A:a", "", "E+ A+"},
		{"10.1.1.4.7 step 6, repeated", "E:a A:a", Reinvite, "E+ A-", "", Emergency, "E:a A:a", "", ""},
		{"10.1.1.4.7 step 6, alert added", "E:a", Reinvite, "E+ A+", "", Emergency, "E:a A:a", "", "E+ A+"},
		{"10.1.1.4.7 response step 5", "", Reinvite, "E+ A+", "A+", Emergency, "E:a", "E+ A-", "E+"},
		{"10.1.1.4.7 step 7", "E:a A:a", Reinvite, "E-", "E-", Normal, refused, "E+", ""},
		{"10.1.1.4.7 step 7c", "E:a A:a", Reinvite, "E- A-", "E-", Normal, refused, "E+ A+", ""},
		{"10.1.1.4.7 step 7c", "E:a", Reinvite, "E- A-", "E-", Normal, refused, "E+", ""},
		{"10.1.1.4.7 step 8", "E:a A:a", Reinvite, "E-", "", Normal, "A:a", "", "E-"},
		{"10.1.1.4.7 step 8c", "E:a", Reinvite, "E- A-", "", Normal, "", "", "E-"},
		{"10.1.1.4.7 step 8c i", "E:b A:ab", Reinvite, "E- A- by:b", "", Normal, "A:a", "", "E- A- by:b"},
		{"10.1.1.4.7 step 8c ii", "E:a A:ab", Reinvite, "E- A-", "", Normal, "A:b", "", "E- A-"},
		{"10.1.1.4.7 response step 6", "E:a A:a", Reinvite, "E- A-", "A-", Normal, "A:a", "E- A+", "E-"},
		{"10.1.1.4.7 step 8, already over", "A:a", Reinvite, "E- A-", "", Normal, "", "", "A-"},
		{"10.1.1.4.7 step 9", "E:ab", Reinvite, "E-", "", Normal, "E:b", "E+ O+", "empty"},
		{"10.1.1.4.7 step 9c i", "E:ba A:b", Reinvite, "E- A- by:b", "", Normal, "E:b", "E+ A- O+", "A- by:b"},
		{"10.1.1.4.7 step 9c ii", "E:ab A:a", Reinvite, "E- A-", "", Normal, "E:b", "E+ A- O+", "A-"},
		{"10.1.1.4.7 step 9, alert refused", "E:ab A:a", Reinvite, "E- A-", "A-", Normal, "E:b A:a", "E+ A+ O+", "empty"},
		{"10.1.1.4.7 step 9, third user", "E:bc", Reinvite, "E-", "", Normal, "E:bc", "E+ O+", "empty"},
		{"10.1.1.4.7 step 9, third user", "E:bc A:c", Reinvite, "E- A- by:c", "", Normal, "E:b", "E+ A- O+", "A- by:c"},
		{"10.1.1.4.7 response step 7", "E:b", Reinvite, "P+", "", ImminentPeril, "E:b", "E+ P-", ""},
		{"10.1.1.4.7 step 10", "E:b", Reinvite, "P-", "P-", Normal, "E:b", "", ""},

		{"10.1.1.4.8 step 1a", "P:b", Reinvite, "P+", "", ImminentPeril, "P:ba", "", "P+"},
		{"10.1.1.4.8 step 1a, repeated", "P:a", Reinvite, "P+", "", ImminentPeril, "P:a", "", ""},
		{"10.1.1.4.8 step 1b", "", Reinvite, "P+", "", ImminentPeril, "P:a", "", "P+"},
		{"10.1.1.4.8 step 2", "P:a", Reinvite, "P-", "P-", Normal, refused, "P-", ""},
		{"10.1.1.4.8 step 3", "P:ba", Reinvite, "P-", "", Normal, "", "", "P-"},
		{"10.1.1.4.8 step 3, already over", "", Reinvite, "P-", "", Normal, "", "", ""},

		{"INVITE cancels nothing", "E:a A:a", Invite, "E- P- A-", "E- P- A-", Normal, "E:a A:a", "", ""},
		{"INVITE", "", Invite, "E- P+ A-", "", ImminentPeril, "P:a", "", "P+"},
		{"INVITE", "", Invite, "E+ A+", "", Emergency, "E:a A:a", "", "E+ A+"},
		{"INVITE", "", Invite, "E-", "", Emergency, refused, "", ""},

		{"12.1.3.1", "", Message, "A+", "", Emergency, "A:a", "A+", "A+"},
		{"12.1.3.1", "", Message, "A+", "A+", Normal, refused, "A-", ""},
		{"12.1.3.1", "", Message, "E+ A+", "", Normal, invalid, "", ""},
		{"12.1.3.1", "", Message, "P+", "", Normal, invalid, "", ""},
		{"12.1.3.2 step 1a", "E:a A:a", Message, "A-", "A-", Normal, refused, "A+", ""},
		{"12.1.3.2 step 1a ii", "E:a A:a", Message, "E- A-", "E- A-", Normal, refused, "E+ A+", ""},
		{"12.1.3.2 step 1, no emergency", "A:a", Message, "E- A-", "A-", Normal, refused, "A+", ""},
		{"12.1.3.2 step 1b", "E:a A:a", Message, "E- A-", "A-", Normal, "A:a", "E- A+", "E-"},
		{"12.1.3.2 step 1c", "E:ab A:a", Message, "E- A-", "A-", Normal, "E:b A:a", "E- A+", "E-"},
		{"12.1.3.2 step 2a, 2c", "A:ab", Message, "A- by:b", "", Normal, "A:a", "A-", "A- by:b"},
		{"12.1.3.2 step 2b, 2c", "E:a A:ab", Message, "A-", "", Normal, "E:a A:b", "A-", "A-"},
		{"12.1.3.2 step 2c, k iii", "E:a A:a", Message, "E- A-", "E-", Normal, "E:a", "E+ A-", "A-"},
		{"12.1.3.2 step 2d, k i", "E:b A:b", Message, "E- A- by:b", "", Normal, "", "E- A-", "E- A- by:b"},
		{"12.1.3.2 step 2e, k ii", "E:ab A:a", Message, "E- A-", "", Normal, "E:b", "E+ A- O+", "A-"},

		{"MESSAGE ends an emergency", "E:b A:b", Message, "E-", "", Normal, "A:b", "", "E-"},
		{"MESSAGE ends an emergency", "E:ab", Message, "E-", "", Normal, "E:b", "E+ O+", "empty"},
		{"MESSAGE ends an emergency", "E:b", Message, "E-", "E-", Normal, refused, "E+", ""},
		{"MESSAGE ends imminent peril", "P:b", Message, "P-", "", Normal, "", "", "P-"},
	} {
		t.Run(row.clause, func(t *testing.T) {
			before := readState(row.before)
			d := Decide(before, Request{row.method, "a", readInfo(row.asked), row.claim, readRights(row.denied)})
			after, refusal := row.after, row.after == refused || row.after == invalid
			if refusal {
				after = row.before
			}
			if d.Refused != refusal || (d.Warning == 150) != (row.after == invalid) {
				t.Errorf("refused: %t, with warning %d", d.Refused, d.Warning)
			}
			if fmt.Sprint(d.State) != fmt.Sprint(readState(after)) || fmt.Sprint(before) != fmt.Sprint(readState(row.before)) {
				t.Errorf("the state is %v, and the old one now %v", d.State, before)
			}
			if !sameBody(d.Reply, row.reply) || !sameBody(d.News, row.news) {
				t.Errorf("the reply is %+v, the news %+v", d.Reply, d.News)
			}
		})
	}
}

func TestExpire(t *testing.T) {
	if d := Expire(readState("E:ab A:a")); fmt.Sprint(d.State) != fmt.Sprint(readState("A:a")) || !sameBody(d.News, "E-") {
		t.Errorf("got %v with %+v", d.State, d.News)
	}
}

func TestStep(t *testing.T) {
	for _, c := range []struct {
		from, to, reached Level
		want              string
	}{
		{Normal, Emergency, Emergency, "E+"}, {ImminentPeril, Emergency, Emergency, "E+"}, {Normal, ImminentPeril, ImminentPeril, "P+"},
		{Emergency, Normal, Normal, "E-"}, {Emergency, ImminentPeril, Normal, "E-"}, {ImminentPeril, Normal, Normal, "P-"},
	} {
		if info, reached := Step(c.from, c.to); reached != c.reached || !sameBody(&info, c.want) {
			t.Errorf("from %d to %d: %+v reaches %d", c.from, c.to, info, reached)
		}
	}
}
