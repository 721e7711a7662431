// Package service holds the names by which a SIP message says that it is MCPTT
// (TS 24.379 annexes D and E).
package service

// The names.
const (
	ICSI        = "urn:urn-7:3gpp-service.ims.icsi.mcptt"
	MCPTTTag    = "+g.3gpp.mcptt"
	ICSITag     = `+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"`
	ContactTags = ";" + MCPTTTag + ";" + ICSITag
	InfoPackage = "g.3gpp.mcptt-info"
)

// AcceptContacts returns the Accept-Contact values of a request for an MCPTT peer.
func AcceptContacts() []string {
	return []string{"*;" + MCPTTTag + ";require;explicit", "*;" + ICSITag + ";require;explicit"}
}
