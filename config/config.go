// Package config reads and writes what an MCPTT client is told before it
// starts: its TOML file, and the TS 24.484 documents that the file names.
//
// Start with [Load], or fill in [Default] and call [Config.Validate]. Then
// [Config.LoadDocuments] gives the user's rights, timers and priorities.
//
// The keys of the file are the snake_case of the fields of [Config], and
// docs/configuration.md describes each. Keys are only ever added: a file that
// one release reads, every later release reads too.
package config

import "time"

// Config is the content of a configuration file.
type Config struct {
	User      User
	SIP       SIP
	TLS       TLS
	Security  Security
	Audio     Audio
	Floor     Floor
	Location  Location
	Services  Services
	Documents DocumentPaths
	Login     Login
	KMS       KMS
	HTTP      HTTP
	Server    Server

	secretFiles []secretFile // the latest first
}

// User says who the user is and how calls are answered.
type User struct {
	MCPTTID    string
	AnswerMode AnswerMode
	// AllowAuto answers at once in manual mode when the caller asks for
	// automatic commencement (TS 24.379 11.1.1.2.1.2 step 9b).
	AllowAuto bool
	// AllowManual rings in automatic mode when the caller asks for manual
	// commencement (step 10b).
	AllowManual bool
	PublicID    string // the SIP public user identity; by default the MCPTT ID
	ClientID    string // by default a urn:uuid derived from the host name and MCPTT ID
	AccessToken Secret
	Contacts    []string // names as [Config.Resolve] takes them
	MaxCalls    int      // 0: the user profile's MaxCall, else 1
	Groups      []string // to affiliate to at start; the first is selected
	// MaxGroupCalls is how many group calls can be had at once. With 0 it is the
	// user profile's MaxSimultaneousCallsN6, else 8.
	MaxGroupCalls int
	Aliases       []string // functional aliases to activate at start
	// RestrictFailure hides why a call is refused, if the user profile allows it.
	RestrictFailure bool
	RingTimeout     time.Duration
}

// SIP says how to reach the server.
type SIP struct {
	Proxy Proxy
	// Listen is HOST:PORT, where HOST may be empty and PORT may be 0. By default
	// it is empty: any free port on the address that reaches the proxy.
	Listen            string
	ParticipatingPSI  string
	PreestablishedPSI string // by default the participating PSI
	GroupPSI          string // for subscribing to group keys; by default the participating PSI
	ConferenceEvents  bool   // ask who is in each group call
	Register          bool
	Username          string // for digest authentication; by default the user part of the public ID
	Password          Secret
	RegisterExpires   time.Duration
	SessionExpires    time.Duration
	Timeout           time.Duration // how long start-up waits for the server's first answer
	AcceptFrom        []string      // further IPs or IP:ports from which the server sends
	DNSServer         string        // IP:PORT; by default the system's resolver is asked
	Route             []string      // URIs of further proxies, to be visited after Proxy
	HomeDomain        string        // where to register; by default the domain of the public ID
	KeepAlive         time.Duration // 0: send none
	Authorise         Authorisation
	// AKAK is the subscriber's key for IMS AKA, and AKAOP or AKAOPc the
	// operator's. Each is 32 hexadecimal digits.
	AKAK, AKAOP, AKAOPc Secret
}

// Authorisation is how the user is authorised for the MCPTT service (TS 24.379 7.2).
type Authorisation string

// The ways to authorise.
const (
	AuthoriseByPublish  Authorisation = "publish"  // the token goes with the settings
	AuthoriseByRegister Authorisation = "register" // the token goes in REGISTER
	AuthoriseOff        Authorisation = "off"      // no token and no settings are sent
)

// Security sets the policy for end-to-end encryption and names the keys.
type Security struct {
	EndToEnd  EndToEnd
	KeyFiles  []string      // KMS response XML
	ClockSkew time.Duration // how old or early an I_MESSAGE may be
	// ProtectFloor uploads a client-server key, under which floor control goes in SRTCP.
	ProtectFloor  bool
	ServerID      string // to whom that key is encrypted; by default the participating PSI
	GroupServerID string // who signs group keys; by default the group PSI
	ProtectXML    XMLProtection
	Store         string // the folder above [Config.StoreDir]
}

// Audio chooses the sound devices and codecs.
type Audio struct {
	Input      string   // "default", a device name, a .wav file, "tone" or "none"
	Output     string   // "default", a device name, a .wav file or "none"
	Codecs     []string // of "AMR-WB", "PCMU" and "PCMA", in order of preference
	OctetAlign bool     // offer the octet-aligned AMR-WB payload format
}

// Floor holds what the client offers for floor control.
type Floor struct {
	Queueing bool
	Priority int // 0: send none
}

// Location is where the user is, for alerts and location reports.
type Location struct {
	Latitude, Longitude *float64 // a fixed position in degrees; both or neither
	Track               string   // a GPX file to follow instead
	Report              bool     // give the server the reports that it asks for
}

// Services says what other users may make this client do.
type Services struct {
	AmbientListening     bool // listen to its microphone
	RemoteCalls          bool // make it place calls
	RemoteGroupSelection bool
	// OpenMicrophone starts a call unmuted even if it has no floor control and
	// its answer was forced.
	OpenMicrophone bool
}

// DocumentPaths says where the documents are. [Config.LoadDocuments] reads those
// in files, and a client fetches the others.
type DocumentPaths struct {
	// Each is a file, a URL or Disabled. An empty one is sought below CMSRoot.
	UserProfile, InitialConfig, ServiceConfig string
	Groups                                    []string // files of TS 24.481 group documents
	// The XCAP roots: a URL, Disabled, or by default the initial configuration's.
	CMSRoot, GMSRoot string
	// The paths below them, in which {id} and {index} are filled in; by default the standard ones.
	ProfilePath, ServicePath, GroupPath string
	ProfileIndex                        int
	Subscribe                           bool   // to notices of change
	CMSPSI                              string // where to subscribe to the CMS's; by default the group PSI
}

// AnswerMode is the user's commencement mode setting.
type AnswerMode string

// The answer modes.
const (
	AnswerAuto   AnswerMode = "auto"
	AnswerManual AnswerMode = "manual"
)

// EndToEnd is the policy for encrypting calls from one client to the other.
type EndToEnd string

// The policies.
const (
	Required EndToEnd = "required" // a call without a key is refused
	Optional EndToEnd = "optional" // calls are encrypted where there are keys
	Off      EndToEnd = "off"      // calls go in clear
)

// Default returns a configuration with every default set. It still lacks the
// three required values: the MCPTT ID, the proxy and the participating PSI.
func Default() *Config {
	return &Config{
		User: User{AnswerMode: AnswerManual, AllowManual: true, RingTimeout: 30 * time.Second},
		SIP: SIP{
			Register:         true,
			ConferenceEvents: true,
			RegisterExpires:  10 * time.Minute,
			SessionExpires:   30 * time.Minute,
			Timeout:          5 * time.Second,
			KeepAlive:        25 * time.Second,
			Authorise:        AuthoriseByPublish,
		},
		Security:  Security{EndToEnd: Required, ClockSkew: 5 * time.Minute, ProtectFloor: true, ProtectXML: XMLOff},
		Audio:     Audio{Input: "default", Output: "default", Codecs: codecs()},
		Location:  Location{Report: true},
		Services:  Services{RemoteGroupSelection: true},
		Floor:     Floor{Queueing: true, Priority: 5},
		Documents: DocumentPaths{Subscribe: true},
		Login:     Login{ClientID: "mcptt", RedirectURI: "http://127.0.0.1/callback", Scope: defaultScope, ACR: "3gpp:acr:password"},
		HTTP:      HTTP{Timeout: 10 * time.Second},
		Server:    Server{Preset: PresetStrict},
	}
}

func codecs() []string { return []string{"AMR-WB", "PCMU", "PCMA"} }
