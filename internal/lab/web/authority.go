package web

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"net/netip"
	"time"
)

// newCertificates returns a new authority's certificate in PEM, and one that it
// has issued for an address. The authority's key is dropped, so trusting it
// trusts this server and no other.
func newCertificates(ip netip.Addr) (authority []byte, server tls.Certificate, err error) {
	authorityKey, err1 := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	serverKey, err2 := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err := errors.Join(err1, err2); err != nil {
		return nil, server, err
	}
	from, to := time.Now().AddDate(0, 0, -1), time.Now().AddDate(1, 0, 0)
	issuer := &x509.Certificate{
		Subject: pkix.Name{CommonName: "mcptt lab authority"}, NotBefore: from, NotAfter: to,
		IsCA: true, BasicConstraintsValid: true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
	}
	leaf := &x509.Certificate{
		Subject: pkix.Name{CommonName: "mcptt lab"}, NotBefore: from, NotAfter: to, IPAddresses: []net.IP{ip.AsSlice()},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	issuerDER, err := x509.CreateCertificate(rand.Reader, issuer, issuer, authorityKey.Public(), authorityKey)
	if err == nil {
		issuer, err = x509.ParseCertificate(issuerDER) // for its key identifier
	}
	if err != nil {
		return nil, server, err
	}
	leafDER, err := x509.CreateCertificate(rand.Reader, leaf, issuer, serverKey.Public(), authorityKey)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuerDER}), tls.Certificate{Certificate: [][]byte{leafDER}, PrivateKey: serverKey}, err
}
