package script

import "context"

// Verb describes a verb of the language to people.
type Verb struct {
	Name    string
	Usage   string
	Summary string
}

// Verbs lists the verbs that work both in scripts and at the prompt.
func Verbs() []Verb {
	var list []Verb
	for _, v := range verbs() {
		if v.atPrompt() {
			list = append(list, v.Verb)
		}
	}
	return list
}

// action is what a line does when it is reached. The console is that of the
// line's user; without a user it has no client.
type action func(context.Context, *Console) error

// kind says where a verb may stand, and whether its line is echoed.
type kind int

const (
	command     kind = iota // goes to the client, which may refuse it
	observation             // waits
	sabotage                // goes to the lab
	caption                 // explains the scenario
	setup                   // takes effect before anything starts
	block                   // begins or ends a repeat
)

type verb struct {
	Verb
	kind     kind
	anyone   bool // needs no user
	needsLab bool
	// parse checks the arguments. A set-up verb notes them in the parser's
	// script and returns no action.
	parse func(p *parser, args []string) (action, error)
}

func (v verb) atPrompt() bool { return v.kind == command || v.kind == observation }

// verbs is the language.
func verbs() []verb {
	return []verb{
		{parse: parseCall, Verb: Verb{"call",
			"call TARGET… [--auto|--manual|--force-auto] [--first-to-answer] [--emergency] [--alert] [--no-floor] [--implicit] [--alias] [--announce] [--priority=N]",
			"call a user, or several of whom the first to answer is connected"}},
		{parse: parseGroup, Verb: Verb{"group",
			"group [GROUP] [--chat] [--broadcast] [--emergency|--imminent-peril] [--alert] [--implicit] [--rejoin] [--priority=N] [--associated=GROUP]",
			"call a group, or join its call"}},
		{parse: bare((*Console).answer), Verb: Verb{"answer", "answer", "accept the ringing call"}},
		{parse: bare((*Console).reject), Verb: Verb{"reject", "reject", "decline the ringing call"}},
		{parse: bare((*Console).hangup), Verb: Verb{"hangup", "hangup", "end or cancel the call"}},
		{parse: bare((*Console).press), Verb: Verb{"press", "press", "ask for the floor, and talk until release"}},
		{parse: bare((*Console).release), Verb: Verb{"release", "release", "give up the floor"}},
		{parse: parseTalk, Verb: Verb{"talk", "talk DURATION|FILE", "take the floor, talk for a time or play a WAV file, and release"}},
		{parse: parseEmergency, Verb: Verb{"emergency", "emergency on|off [GROUP] [--alert]", "make the call an emergency call, or a normal one again"}},
		{parse: parsePeril, Verb: Verb{"peril", "peril on|off [GROUP]", "make the group call an imminent peril call, or a normal one again"}},
		{parse: parseAlert, Verb: Verb{"alert", "alert on|off [GROUP] [--end-emergency] [of USER]", "raise or cancel an emergency alert"}},
		{parse: parseAffiliate, Verb: Verb{"affiliate", "affiliate GROUP [off]", "ask for a group's calls and alerts, or for no more of them"}},
		{parse: parseSelect, Verb: Verb{"select", "select GROUP|NUMBER [for USER]", "choose the group or the call to talk on, or another user's group"}},
		{parse: parseLocation, Verb: Verb{"location", "location LATITUDE LONGITUDE", "set the position that alerts and reports carry"}},
		{parse: parsePreestablish, Verb: Verb{"preestablish", "preestablish [off]", "set up a session for later calls to use, or release it"}},
		{parse: bare((*Console).refresh), Verb: Verb{"refresh", "refresh", "send a re-INVITE in the call"}},
		{parse: parseRecord, Verb: Verb{"record", "record FILE|off", "record the call to a WAV file, or stop"}},
		{parse: parseMute, Verb: Verb{"mute", "mute on|off", "send silence, or speech again"}},
		{parse: parseAnswerMode, Verb: Verb{"answer-mode", "answer-mode auto|manual", "change how calls are answered"}},

		{parse: parseHold, Verb: Verb{"hold", "hold [off]", "put the private call on hold, or take it up again"}},
		{parse: parseTransfer, Verb: Verb{"transfer", "transfer TARGET [--alias]", "hand the private call over to another user"}},
		{parse: parseForward, Verb: Verb{"forward", "forward TARGET [--alias]", "pass the ringing call on to another user"}},
		{parse: parseForwarding, Verb: Verb{"forwarding", "forwarding TARGET|off [--alias] [after DURATION]", "pass private calls on, at once or when unanswered"}},
		{parse: parseCallBack, Verb: Verb{"call-back", "call-back USER [low|normal|high|off]", "ask a user to call you back, or withdraw that"}},
		{parse: parseAmbient, Verb: Verb{"ambient", "ambient USER [--be-heard]", "listen to a user's microphone, or have that user listen to yours"}},
		{parse: parseRemoteCall, Verb: Verb{"remote-call",
			"remote-call USER [TARGET] [--auto|--manual|--force-auto] [--priority=N] [--quiet]", "make a user's client call you, or another user"}},
		{parse: parseRemoteGroup, Verb: Verb{"remote-group", "remote-group USER GROUP [--quiet]", "make a user's client call a group"}},
		{parse: parseAlias, Verb: Verb{"alias", "alias ALIAS [off] [--take-over]", "activate a functional alias, or give it up"}},
		{parse: parseSpeakAs, Verb: Verb{"speak-as", "speak-as ALIAS|off", "name an active alias in your calls, alerts and turns"}},
		{parse: parseBind, Verb: Verb{"bind", "bind ALIAS GROUP… [off]", "have the server name an alias when you talk in these groups"}},

		{parse: parseWait, kind: observation, anyone: true, Verb: Verb{"wait", "wait DURATION", "pause"}},
		{parse: parseExpect, kind: observation, Verb: Verb{"expect",
			"expect [no] EVENT [FIELD=VALUE|FIELD~TEXT]… [within DURATION]", "wait for an event, or check that there is none"}},
		{parse: parseSay, kind: caption, anyone: true, Verb: Verb{"say", "say TEXT", "show a caption"}},
		{parse: parseMark, kind: caption, anyone: true, Verb: Verb{"mark", "mark NAME", "name this moment, for expect to count from"}},
		{parse: parseRepeat, kind: block, anyone: true, Verb: Verb{"repeat", "repeat COUNT", "execute the lines up to end so many times"}},
		{parse: parseEnd, kind: block, anyone: true, Verb: Verb{"end", "end", "close a repeat"}},

		{parse: parseDeny, kind: sabotage, needsLab: true, Verb: Verb{"deny", "USER: deny RIGHT", "take a right away at the server only"}},
		{parse: parseFault, kind: sabotage, needsLab: true, Verb: Verb{"fault", "USER: fault NAME", "make the lab misbehave once"}},
		{parse: parseLink, kind: sabotage, needsLab: true, anyone: true, Verb: Verb{"link", "[USER:] link OPTION…", "lose, delay, duplicate or reorder packets"}},
		{parse: parseRespond, kind: sabotage, needsLab: true, Verb: Verb{"respond",
			"USER: respond METHOD STATUS [warning=CODE] [retry-after=DURATION]", "make the lab refuse the user's next such request"}},
		{parse: bare((*Console).reset), kind: sabotage, needsLab: true, Verb: Verb{"reset", "USER: reset", "reset the user's TCP connections"}},
		{parse: bare((*Console).crash), kind: sabotage, needsLab: true, anyone: true, Verb: Verb{"crash", "crash", "stop the lab without a word to anyone"}},
		{parse: bare((*Console).restart), kind: sabotage, needsLab: true, anyone: true, Verb: Verb{"restart", "restart", "start the lab afresh, with all its state lost"}},
		{parse: bare((*Console).locate), kind: sabotage, needsLab: true, Verb: Verb{"locate", "USER: locate", "make the lab ask for the user's location"}},
		{parse: bare((*Console).endCalls), kind: sabotage, needsLab: true, Verb: Verb{"end-calls", "USER: end-calls", "end the user's calls, as an administrator"}},
		{parse: parseRekey, kind: sabotage, needsLab: true, anyone: true, Verb: Verb{"rekey", "rekey GROUP", "make the lab change a group's key"}},

		{parse: parseLab, kind: setup, anyone: true, Verb: Verb{"lab", "lab USER…", "start a lab with these users"}},
		{parse: parseUser, kind: setup, anyone: true, Verb: Verb{"user", "user FILE [as NAME]", "add the user of a configuration file"}},
		{parse: parseLabGroup, kind: setup, needsLab: true, anyone: true, Verb: Verb{"lab-group", "lab-group NAME [OPTION…]", "give the lab a group"}},
		{parse: parseLabAlias, kind: setup, needsLab: true, anyone: true, Verb: Verb{"lab-alias",
			"lab-alias NAME [shared] [take-over] [users=USERS]", "give the lab a functional alias"}},
		{parse: parseLabArea, kind: setup, needsLab: true, anyone: true, Verb: Verb{"lab-area",
			"lab-area LATITUDE LONGITUDE METRES [GROUP]", "give the lab an emergency alert area, or a group's area"}},
		{parse: parseLabForwarding, kind: setup, needsLab: true, Verb: Verb{"lab-forwarding",
			"USER: lab-forwarding TARGET [after DURATION]", "have the lab forward the user's private calls"}},
		{parse: parseReportDistance, kind: setup, needsLab: true, anyone: true, Verb: Verb{"report-distance",
			"report-distance METRES", "have the lab ask for a location report after each such distance"}},
		{parse: parseNeeds, kind: setup, anyone: true, Verb: Verb{"needs", "needs CODEC", "skip the script where this codec is not installed"}},
		{parse: parseSet, kind: setup, Verb: Verb{"set", "USER: set KEY VALUE", "change a key of the user's configuration"}},
		{parse: parseTransport, kind: setup, Verb: Verb{"transport", "USER: transport udp|tcp", "choose the transport to the server"}},
		{parse: parseWithout, kind: setup, needsLab: true, Verb: Verb{"without", "USER: without RIGHT…", "leave rights out of the user profile"}},
		{parse: parseMayCall, kind: setup, needsLab: true, Verb: Verb{"may-call", "USER: may-call USER…", "allow calls to these users only"}},
		{parse: parseMaySelect, kind: setup, needsLab: true, Verb: Verb{"may-select", "USER: may-select USER…", "allow changing the selected group of these users only"}},
		{parse: parseOrganization, kind: setup, needsLab: true, Verb: Verb{"organization", "USER: organization TEXT", "name the organisation in the user's alerts"}},
		{parse: parseTrack, kind: setup, needsLab: true, Verb: Verb{"track", "USER: track DURATION LATITUDE,LONGITUDE…", "move the user along two or more points"}},
		{parse: parseKMS, kind: setup, needsLab: true, Verb: Verb{"kms", "USER: kms NAME", "give the user keys from another KMS"}},
		{parse: parseTimer, kind: setup, needsLab: true, anyone: true, Verb: Verb{"timer", "timer NAME DURATION", "set one of the lab's timers"}},
	}
}

// bare makes a verb without arguments from a method of the console.
func bare(method func(*Console, context.Context) error) func(*parser, []string) (action, error) {
	return func(_ *parser, args []string) (action, error) {
		if len(args) > 0 {
			return nil, errUsage
		}
		return func(ctx context.Context, c *Console) error { return method(c, ctx) }, nil
	}
}
