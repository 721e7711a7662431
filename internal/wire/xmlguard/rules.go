package xmlguard

import "strings"

// rule names one thing that is encrypted: an element's content, or if attr is
// set, the URI in an attribute.
type rule struct {
	element, attr string
	// optional is for what other implementations leave in clear. It is encrypted
	// all the same, but a policy does not insist on that.
	optional bool
}

type rules []rule

func contents(elements ...string) rules {
	r := make(rules, len(elements))
	for i, name := range elements {
		r[i].element = name
	}
	return r
}

// rulesFor goes by a document's root element.
func rulesFor(root string) rules {
	switch is := func(name string) bool { return strings.EqualFold(root, name) }; {
	case is("mcpttinfo"): // TS 24.379 F.1.3
		return append(contents(
			"mcptt-access-token", "mcptt-request-uri", "mcptt-calling-user-id", "mcptt-called-party-id",
			"mcptt-calling-group-id", "emergency-ind", "alert-ind", "imminentperil-ind", "originated-by",
			"mcptt-client-id", "functional-alias-URI", "called-functional-alias-URI", "non-acknowledged-user",
			"multiple-devices-ind", "associated-group-id",
		), rule{element: "group-geo-area-ind", optional: true}) // the schema has no encrypted form of it
	case is("location-info"): // the elements with a protectionType in F.3.2
		return contents("longitude", "latitude", "altitude", "horizontalaccuracy", "verticalaccuracy",
			"CurrentServingEcgi", "NeighbouringEcgi", "MbmsSaId", "MbsfnArea")
	case is("resource-lists"): // in a REFER the URI includes the headers and bodies of the call
		return rules{{"entry", "uri", false}}
	case is("presence"):
		return rules{
			{"presence", "entity", false},
			{"affiliation", "group", false},
			{"functionalAlias", "functionalAliasID", false},
			{"tuple", "id", true},
		}
	case is("conference-info"):
		return rules{{"conference-info", "entity", true}, {"user", "entity", false}, {"endpoint", "entity", true}}
	case is("poc-settings"):
		return rules{{"entity", "id", true}}
	}
	return nil
}

// find matches names as the format packages do, so that nothing that they read
// escapes a rule.
func (rs rules) find(element, attr string) (sensitive, mandatory bool) {
	for _, r := range rs {
		if strings.EqualFold(r.element, element) && strings.EqualFold(r.attr, attr) {
			return true, !r.optional
		}
	}
	return false, false
}
