/* A peer built on wolfSSL's ECCSI and SAKKE, for wolfssl_interop_test.go.
 * Arguments and results are hex, results one to a line. A refusal exits with 1.
 *
 *   issue ID                      prints KPAK, SSK, PVT, Z and RSK of a new KMS
 *   sign ID KPAK SSK PVT MESSAGE  validates the key pair and prints a signature
 *   verify ID KPAK MESSAGE SIGNATURE
 *   seal ID Z SSV                 prints the encapsulated data
 *   open ID Z RSK DATA            validates the RSK and prints the SSV
 *
 * These repeat one operation COUNT times, with the keys already read, and print
 * the processor time in nanoseconds:
 *
 *   time-verify ID MESSAGE SIGNERS COUNT   with key pairs that take turns
 *   time-seal ID Z SSV COUNT      to another identity each time
 *   time-open ID Z RSK DATA COUNT
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <wolfssl/options.h>
#include <wolfssl/wolfcrypt/eccsi.h>
#include <wolfssl/wolfcrypt/sakke.h>

#define SHA WC_HASH_TYPE_SHA256
#define OK(call) require((call) == 0, #call)

enum { SSV_SIZE = 16, POINT_SIZE = 257 };

typedef struct {
    byte data[1024];
    word32 size;
} Bytes;

static WC_RNG rng;
static EccsiKey eccsi;
static SakkeKey sakke;
static mp_int ssk;
static ecc_point *pvt, *rsk;

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "failed: %s\n", what);
        exit(1);
    }
}

static void print(const byte *data, word32 size) {
    for (word32 i = 0; i < size; i++) printf("%02x", data[i]);
    printf("\n");
}

/* PRINT shows what a call writes to out. */
#define PRINT(call) do { Bytes out = {.size = sizeof out.data}; OK(call); print(out.data, out.size); } while (0)

static void issue(Bytes *id) {
    OK(wc_MakeEccsiKey(&eccsi, &rng));
    OK(wc_MakeEccsiPair(&eccsi, &rng, SHA, id->data, id->size, &ssk, pvt));
    OK(wc_MakeSakkeKey(&sakke, &rng));
    OK(wc_MakeSakkeRsk(&sakke, id->data, id->size, rsk));
    PRINT(wc_ExportEccsiPublicKey(&eccsi, out.data, &out.size, 0));
    PRINT(wc_EncodeEccsiSsk(&eccsi, &ssk, out.data, &out.size));
    PRINT(wc_EncodeEccsiPvt(&eccsi, pvt, out.data, &out.size, 0));
    PRINT(wc_ExportSakkePublicKey(&sakke, out.data, &out.size, 0));
    PRINT(wc_EncodeSakkeRsk(&sakke, rsk, out.data, &out.size, 0));
}

static void set_signer(Bytes *id) {
    byte hs[WC_MAX_DIGEST_SIZE], size = sizeof hs;
    OK(wc_HashEccsiId(&eccsi, SHA, id->data, id->size, pvt, hs, &size));
    OK(wc_SetEccsiHash(&eccsi, hs, size));
}

static void sign(Bytes *id, Bytes *kpak, Bytes *secret, Bytes *token, Bytes *message) {
    int valid = 0;
    OK(wc_ImportEccsiPublicKey(&eccsi, kpak->data, kpak->size, 0));
    OK(wc_DecodeEccsiSsk(&eccsi, secret->data, secret->size, &ssk));
    OK(wc_DecodeEccsiPvt(&eccsi, token->data, token->size, pvt));
    OK(wc_ValidateEccsiPair(&eccsi, SHA, id->data, id->size, &ssk, pvt, &valid));
    require(valid, "valid SSK and PVT");
    OK(wc_SetEccsiPair(&eccsi, &ssk, pvt));
    set_signer(id);
    PRINT(wc_SignEccsiHash(&eccsi, &rng, SHA, message->data, message->size, out.data, &out.size));
}

static void check(Bytes *id, Bytes *message, Bytes *signature) {
    int valid = 0;
    OK(wc_DecodeEccsiPvtFromSig(&eccsi, signature->data, signature->size, pvt));
    set_signer(id);
    OK(wc_VerifyEccsiHash(&eccsi, SHA, message->data, message->size, signature->data, signature->size, &valid));
    require(valid, "valid signature");
}

static void verify(Bytes *id, Bytes *kpak, Bytes *message, Bytes *signature) {
    OK(wc_ImportEccsiPublicKey(&eccsi, kpak->data, kpak->size, 0));
    check(id, message, signature);
}

static void encapsulate(Bytes *id, Bytes *ssv, byte *data) {
    word16 size = POINT_SIZE;
    OK(wc_SetSakkeIdentity(&sakke, id->data, id->size));
    OK(wc_MakeSakkeEncapsulatedSSV(&sakke, SHA, ssv->data, SSV_SIZE, data, &size));
    memcpy(data + POINT_SIZE, ssv->data, SSV_SIZE);
}

static void seal(Bytes *id, Bytes *z, Bytes *ssv) {
    byte data[POINT_SIZE + SSV_SIZE];
    OK(wc_ImportSakkePublicKey(&sakke, z->data, z->size, 0));
    encapsulate(id, ssv, data);
    print(data, sizeof data);
}

static void decapsulate(const Bytes *sealed, byte *ssv) {
    memcpy(ssv, sealed->data + POINT_SIZE, SSV_SIZE);
    OK(wc_DeriveSakkeSSV(&sakke, SHA, ssv, SSV_SIZE, sealed->data, POINT_SIZE));
}

static void open_data(Bytes *id, Bytes *z, Bytes *key, Bytes *sealed) {
    int valid = 0;
    OK(wc_ImportSakkePublicKey(&sakke, z->data, z->size, 0));
    OK(wc_DecodeSakkeRsk(&sakke, key->data, key->size, rsk));
    OK(wc_ValidateSakkeRsk(&sakke, id->data, id->size, rsk, &valid));
    require(valid, "valid RSK");
    OK(wc_SetSakkeRsk(&sakke, rsk, NULL, 0));
    OK(wc_SetSakkeIdentity(&sakke, id->data, id->size));
    byte ssv[SSV_SIZE];
    decapsulate(sealed, ssv);
    print(ssv, SSV_SIZE);
}

/* TIME runs a statement as often as the byte in count says. */
#define TIME(count, statement) do { \
    clock_t start = clock(); \
    for (int n = 0; n < (count).data[0]; n++) { statement; } \
    printf("%016llx\n", (unsigned long long)(clock() - start) * (1000000000 / CLOCKS_PER_SEC)); \
} while (0)

static void time_verify(Bytes *id, Bytes *message, byte signers, Bytes *count) {
    static Bytes signatures[256];
    OK(wc_MakeEccsiKey(&eccsi, &rng));
    for (Bytes *s = signatures; s < signatures + signers; s++) {
        OK(wc_MakeEccsiPair(&eccsi, &rng, SHA, id->data, id->size, &ssk, pvt));
        OK(wc_SetEccsiPair(&eccsi, &ssk, pvt));
        set_signer(id);
        s->size = sizeof s->data;
        OK(wc_SignEccsiHash(&eccsi, &rng, SHA, message->data, message->size, s->data, &s->size));
    }
    for (int n = 0; n < 3; n++) check(id, message, &signatures[signers - 1]); /* builds its tables */
    TIME(*count, check(id, message, &signatures[n % signers]));
}

int main(int argc, char **argv) {
    static Bytes a[5];
    byte out[POINT_SIZE + SSV_SIZE];
    require(argc >= 3 && argc <= 7, "a command and its arguments");
    for (int i = 2; i < argc; i++) {
        Bytes *b = &a[i - 2];
        while (b->size < sizeof b->data && sscanf(argv[i] + 2 * b->size, "%2hhx", &b->data[b->size]) == 1) b->size++;
    }
    OK(wolfCrypt_Init());
    OK(wc_InitRng(&rng));
    OK(wc_InitEccsiKey(&eccsi, NULL, INVALID_DEVID));
    OK(wc_InitSakkeKey_ex(&sakke, 128, ECC_SAKKE_1, NULL, INVALID_DEVID));
    OK(mp_init(&ssk));
    pvt = wc_ecc_new_point();
    rsk = wc_ecc_new_point();

    if (!strcmp(argv[1], "issue")) issue(a);
    else if (!strcmp(argv[1], "sign")) sign(a, a + 1, a + 2, a + 3, a + 4);
    else if (!strcmp(argv[1], "verify")) verify(a, a + 1, a + 2, a + 3);
    else if (!strcmp(argv[1], "seal")) seal(a, a + 1, a + 2);
    else if (!strcmp(argv[1], "open")) open_data(a, a + 1, a + 2, a + 3);
    else if (!strcmp(argv[1], "time-verify")) time_verify(a, a + 1, a[2].data[0], a + 3);
    else if (!strcmp(argv[1], "time-seal")) {
        seal(a, a + 1, a + 2);
        TIME(a[3], a->data[0]++; encapsulate(a, a + 2, out));
    } else if (!strcmp(argv[1], "time-open")) {
        open_data(a, a + 1, a + 2, a + 3);
        TIME(a[4], decapsulate(a + 3, out));
    } else require(0, "a known command");
    return 0;
}
