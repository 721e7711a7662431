package script

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// labDomain is the domain of the MCPTT IDs of the lab's users.
const labDomain = "mcptt.example.org"

// parser turns lines into the set-up and the steps of a script.
type parser struct {
	script *Script
	dir    string         // what relative paths start from
	own    *config.Config // the user of -c, or of the prompt; may be nil
	prompt bool           // the lines are typed at the screen's prompt
	acting bool           // a step other than a caption has been read
	user   *user          // of the line being read
	line   int            // its number

	open    []step // the repeats that have not ended, the innermost last
	marks   []string
	started bool // the users are running, and the lines come one by one

	calls     bool // there is a call line
	groupless bool // there is an "alert on" that names no group

	checked map[string]bool // the WAV files found to be readable
}

func newParser(name string, own *config.Config) *parser {
	return &parser{script: &Script{Name: name}, dir: filepath.Dir(name), own: own, checked: map[string]bool{}}
}

// add reads one line: [try] [USER:] [try] VERB ARGUMENTS.
func (p *parser) add(number int, line string) error {
	words, code, err := split(line)
	if err != nil || len(words) == 0 {
		return err
	}
	words, tryFirst := cutTry(words)
	words, name, named := cutUser(words)
	words, tryAfter := cutTry(words)
	if len(words) == 0 {
		return errors.New("a verb is missing; a line is [USER:] VERB ARGUMENTS")
	}
	v, err := p.verb(words[0])
	if err != nil {
		return err
	}
	s := step{line: number, try: tryFirst || tryAfter, kind: v.kind}
	if s.try && v.kind != command {
		return fmt.Errorf("try is for commands that the client may refuse; remove it before %s", v.Name)
	}
	if p.user = nil; named || !v.anyone {
		if p.user, err = p.find(name, named); err != nil {
			return err
		}
	}
	if err := p.permit(v); err != nil {
		return err
	}
	if s.do, err = v.parse(p, words[1:]); errors.Is(err, errUsage) {
		return fmt.Errorf("wrong arguments; write: %s", v.Usage)
	} else if err != nil || v.kind == setup || v.kind == block {
		return err
	}
	if named {
		code = strings.Replace(code, name+":", "", 1)
	}
	s.user, s.text = p.user, text.Printable(strings.Join(strings.Fields(code), " "))
	p.emit(s)
	p.acting = p.acting || v.kind != caption
	return nil
}

func cutTry(words []string) ([]string, bool) {
	if len(words) > 0 && strings.EqualFold(words[0], "try") {
		return words[1:], true
	}
	return words, false
}

// cutUser takes "USER:" off a line, whether or not a space follows it.
func cutUser(words []string) (rest []string, name string, found bool) {
	if len(words) == 0 {
		return nil, "", false
	}
	colon := strings.LastIndexByte(words[0], ':')
	if colon < 0 {
		return words, "", false
	}
	name, rest = words[0][:colon], words[1:]
	if first := words[0][colon+1:]; first != "" {
		rest = append([]string{first}, rest...)
	}
	return rest, name, true
}

// verb looks a verb up.
func (p *parser) verb(word string) (verb, error) {
	if slices.Contains(p.script.Users(), word) && !slices.ContainsFunc(verbs(), func(v verb) bool { return v.Name == word }) {
		return verb{}, fmt.Errorf("unknown verb %q; did you mean %q, with a colon?", word, word+":")
	}
	offered := slices.DeleteFunc(verbs(), func(v verb) bool {
		return p.prompt && !v.atPrompt() && !strings.EqualFold(v.Name, word)
	})
	return chooseBy("verb", word, offered, func(v verb) string { return v.Name })
}

// permit checks that a verb may stand where it does.
func (p *parser) permit(v verb) error {
	switch {
	case p.prompt && !v.atPrompt():
		return fmt.Errorf("%s works only in a script", v.Name)
	case v.kind == setup && p.started:
		return fmt.Errorf("%s is a set-up line, and the users have started; send all set-up lines at once, at the beginning", v.Name)
	case v.kind == setup && p.acting:
		return fmt.Errorf("%s is a set-up line; move it above the first command", v.Name)
	case v.needsLab && p.script.lab == nil:
		return fmt.Errorf("%s needs the lab; start the script with: lab USER…", v.Name)
	case v.needsLab && p.user != nil && p.user.own != nil:
		return fmt.Errorf("%s is for users of the lab, and %s is not in the lab line", v.Name, p.user.name)
	}
	return nil
}

// find returns the user that a line goes to. A user of the lab takes the place
// of the user of -c if they have the same name.
func (p *parser) find(name string, named bool) (*user, error) {
	known := p.script.Users()
	if p.own != nil {
		ownName := p.own.Name(p.own.User.MCPTTID)
		if !named || sameUser(p.own, name, ownName) {
			name = ownName
		}
		if !slices.Contains(known, ownName) {
			known = append(known, ownName)
		}
	}
	switch {
	case len(known) == 0:
		return nil, errors.New("the script has no users; start it with a line such as \"lab alice bob\" or \"user FILE\", or run it with -c FILE")
	case !named && p.own == nil:
		return nil, fmt.Errorf("the line names no user; start it with one, such as \"%s:\"", known[0])
	}
	name, err := choose("user", labName(name), known)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(p.script.Users(), name); i >= 0 {
		return p.script.users[i], nil
	}
	if p.started {
		return nil, fmt.Errorf("the run has started without %s; name that user in one of the first lines", name)
	}
	return p.ownUser(), nil
}

// ownUser adds the user of -c to the script.
func (p *parser) ownUser() *user {
	u := &user{name: p.own.Name(p.own.User.MCPTTID), own: p.own}
	p.script.users = append(p.script.users, u)
	return u
}

// labName shortens the MCPTT ID of a user of the lab to its name.
func labName(id string) string {
	if name, ok := strings.CutSuffix(id, "@"+labDomain); ok {
		return strings.TrimPrefix(name, "sip:")
	}
	return id
}

// sameUser reports whether two names or MCPTT IDs mean one user to cfg.
func sameUser(cfg *config.Config, a, b string) bool {
	idA, errA := cfg.Resolve(a)
	idB, errB := cfg.Resolve(b)
	return errA == nil && errB == nil && strings.EqualFold(idA, idB)
}

// path finds a file that the script names.
func (p *parser) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(p.dir, name)
}
