/* Usage: listen KEY_AND_SALT MKI <PACKETS >PAYLOADS
 * Reads SRTP packets in hex, one on a line, and writes the raw payloads of those
 * that libsrtp can open. After an MKI of 8 bytes comes the rollover counter. */
#include <srtp2/srtp.h>
#include <stdio.h>

static int unhex(const char *text, unsigned char *out, int room) {
	int n = 0;
	while (n < room && text[2 * n] && sscanf(text + 2 * n, "%2hhx", out + n) == 1)
		n++;
	return n;
}

static uint32_t word(const unsigned char *p) {
	return (uint32_t)p[0] << 24 | p[1] << 16 | p[2] << 8 | p[3];
}

int main(int argc, char **argv) {
	static unsigned char secret[64], mki[8];
	_Alignas(4) static unsigned char packet[2048];
	static char line[4100];
	if (argc != 3 || srtp_init())
		return 2;
	unhex(argv[1], secret, sizeof secret);
	srtp_master_key_t key = {secret, mki, unhex(argv[2], mki, sizeof mki)}, *keys = &key;
	srtp_policy_t policy = {.keys = &keys, .num_master_keys = 1, .ssrc.type = ssrc_specific};
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtp);
	srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtcp);

	while (scanf("%4096s", line) == 1) {
		int size = unhex(line, packet, sizeof packet);
		if (size < 40)
			continue;
		srtp_t session;
		policy.ssrc.value = word(packet + 8);
		if (srtp_create(&session, &policy))
			return 1;
		if (key.mki_size == 8) {
			size -= 4;
			srtp_set_stream_roc(session, policy.ssrc.value, word(packet + size));
		}
		if (srtp_unprotect_mki(session, packet, &size, 1) == srtp_err_status_ok)
			fwrite(packet + 12, 1, size - 12, stdout);
		srtp_dealloc(session);
	}
	return 0;
}
