package keys

import "testing"

// A user of the KMS can sign any point, so the signature is no guard against one.
func TestASignedPointOffTheCurveIsRefused(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	from, to := provision(t, kms, alice), provision(t, kms, bob)
	const coordinate = 128
	for _, damage := range []func(point []byte){
		func(point []byte) { point[2*coordinate-1] ^= 1 },
		func(point []byte) { clear(point) }, // (0, 0) is on the curve, but of order 2
	} {
		d := newDraft(t, from, bob)
		damage(d.SAKKE.Data[1:][:2*coordinate])
		_, _, err := to.OpenPCK(d.bytes(), []Party{{URI: alice}}, noon)
		wantError(t, err, "key cannot be decrypted")
	}
}
