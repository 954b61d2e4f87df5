package chaos_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// certificates are the files of an authority, and of a certificate for loopback
// that it signed, which is good for a server and for a client.
type certificates struct{ ca, cert, key string }

func newCertificates(t *testing.T) certificates {
	t.Helper()
	authority := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test authority"}, NotAfter: time.Now().Add(time.Hour),
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	leaf := &x509.Certificate{
		Subject: pkix.Name{CommonName: "loopback"}, NotAfter: authority.NotAfter, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	signer, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testenv.Must(t, err)
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testenv.Must(t, err)
	save := func(kind string) func([]byte, error) string {
		return func(der []byte, err error) string {
			testenv.Must(t, err)
			return writeFile(t, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
		}
	}
	return certificates{
		ca:   save("CERTIFICATE")(x509.CreateCertificate(rand.Reader, authority, authority, signer.Public(), signer)),
		cert: save("CERTIFICATE")(x509.CreateCertificate(rand.Reader, leaf, authority, key.Public(), signer)),
		key:  save("PRIVATE KEY")(x509.MarshalPKCS8PrivateKey(key)),
	}
}

func writeFile(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	testenv.Must(t, os.WriteFile(path, data, 0o600))
	return path
}
