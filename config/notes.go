package config

// notes returns the comments that Save writes above the keys that most users
// need. These keys are written even when they are empty.
func notes() map[string]string {
	return map[string]string{
		"user.mcptt_id":            "Your MCPTT ID, spelt exactly as your KMS spells it.",
		"user.answer_mode":         `"manual" rings; "auto" answers at once.`,
		"user.access_token":        "A token that you were given, in place of [login].",
		"user.contacts":            "Users to list on screen, beside those of your user profile.",
		"user.groups":              "Groups to affiliate to at start.",
		"sip.proxy":                "The SIP server: udp://, tcp:// or tls://HOST:PORT.",
		"sip.participating_psi":    "The SIP address of the MCPTT service.",
		"sip.password":             "For SIP digest. Every secret can also be in a file (password_file) or a variable (MCPTT_SIP_PASSWORD).",
		"tls.ca_file":              "The certificate of a private authority, in PEM, for SIP and HTTPS.",
		"login.method":             `"form" fills in name and password; "paste" lets you log in with any browser; "token" does not log in.`,
		"login.issuer":             "The OpenID Connect issuer, if the initial configuration does not name the identity server.",
		"login.client_id":          "This and redirect_uri must be registered at the identity server.",
		"login.password":           `Without one, the method "form" asks at each start.`,
		"kms.url":                  `The key management server, if the initial configuration does not name it; or "off".`,
		"security.end_to_end":      `"required" refuses calls without a key; "optional" allows them; "off" never encrypts.`,
		"security.key_files":       "KMS responses, in place of a KMS.",
		"audio.input":              `"default", a name from "mcptt devices", a .wav file, "tone" or "none".`,
		"documents.user_profile":   `Each document is a file, a URL or "off". By default this one is fetched by XCAP.`,
		"documents.initial_config": "It names the identity, key and document servers.",
		"server.preset":            `For a server that departs from the specifications: "vectorcore", "openmcx", "mcop" or "cims".`,
	}
}
