/* Usage: peer protect|unprotect KEY_AND_SALT MKI PACKET...
 * All in hex. Passes the packets through one SRTCP session of libsrtp and
 * prints each result on a line. */
#include <srtp2/srtp.h>
#include <stdio.h>
#include <string.h>

static int unhex(const char *text, unsigned char *out, int room) {
	int n = 0;
	while (n < room && sscanf(text + 2 * n, "%2hhx", out + n) == 1)
		n++;
	return n;
}

static int failed(const char *step, srtp_err_status_t status) {
	if (status != srtp_err_status_ok)
		fprintf(stderr, "%s: status %d\n", step, status);
	return status != srtp_err_status_ok;
}

int main(int argc, char **argv) {
	static unsigned char secret[64], mki[4];
	_Alignas(4) static unsigned char packet[2048];
	if (argc < 5)
		return 2;
	int protect = strcmp(argv[1], "protect") == 0;
	unhex(argv[2], secret, sizeof secret);
	srtp_master_key_t key = {secret, mki, unhex(argv[3], mki, sizeof mki)}, *keys = &key;

	srtp_policy_t policy = {.keys = &keys, .num_master_keys = 1};
	policy.ssrc.type = protect ? ssrc_any_outbound : ssrc_any_inbound;
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtp);
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtcp);
	srtp_t session;
	if (failed("init", srtp_init()) || failed("create", srtp_create(&session, &policy)))
		return 1;

	for (int i = 4; i < argc; i++) {
		int size = unhex(argv[i], packet, 1500);
		if (failed(argv[1], protect ? srtp_protect_rtcp_mki(session, packet, &size, 1, 0)
		                            : srtp_unprotect_rtcp_mki(session, packet, &size, 1)))
			return 1;
		for (int j = 0; j < size; j++)
			printf("%02x", packet[j]);
		puts("");
	}
	return 0;
}
