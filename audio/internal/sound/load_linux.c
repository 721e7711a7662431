//go:build portaudio && cgo

// These stand in for PortAudio's functions when the program is linked, so that
// the library is loaded only once a device is wanted. With ALSA, JACK and what
// they need, that takes a quarter of the start-up time.

#include <dlfcn.h>
#include <pthread.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)
#include <portaudio.h>

static void *library;

static void load(void) { library = dlopen("libportaudio.so.2", RTLD_LAZY | RTLD_LOCAL); }

int mcptt_load_portaudio(void) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load);
	return library != NULL;
}

#define FORWARD(result, name, parameters, ...)                                     \
	result name parameters {                                                       \
		mcptt_load_portaudio();                                                    \
		return ((result(*) parameters)dlsym(library, #name))(__VA_ARGS__);         \
	}

// All that the Go binding names. One more would link the library in the usual way.
FORWARD(PaError, Pa_Initialize, (void))
FORWARD(PaError, Pa_Terminate, (void))
FORWARD(int, Pa_GetVersion, (void))
FORWARD(const char *, Pa_GetVersionText, (void))
FORWARD(const char *, Pa_GetErrorText, (PaError e), e)
FORWARD(const PaHostErrorInfo *, Pa_GetLastHostErrorInfo, (void))

FORWARD(PaHostApiIndex, Pa_GetHostApiCount, (void))
FORWARD(PaHostApiIndex, Pa_GetDefaultHostApi, (void))
FORWARD(const PaHostApiInfo *, Pa_GetHostApiInfo, (PaHostApiIndex api), api)
FORWARD(PaHostApiIndex, Pa_HostApiTypeIdToHostApiIndex, (PaHostApiTypeId type), type)
FORWARD(PaDeviceIndex, Pa_HostApiDeviceIndexToDeviceIndex, (PaHostApiIndex api, int device), api, device)

FORWARD(PaDeviceIndex, Pa_GetDeviceCount, (void))
FORWARD(PaDeviceIndex, Pa_GetDefaultInputDevice, (void))
FORWARD(PaDeviceIndex, Pa_GetDefaultOutputDevice, (void))
FORWARD(const PaDeviceInfo *, Pa_GetDeviceInfo, (PaDeviceIndex device), device)
FORWARD(PaError, Pa_IsFormatSupported, (const PaStreamParameters *in, const PaStreamParameters *out, double rate), in, out, rate)

FORWARD(PaError, Pa_OpenStream,
        (PaStream **s, const PaStreamParameters *in, const PaStreamParameters *out, double rate, unsigned long frames,
         PaStreamFlags flags, PaStreamCallback *callback, void *data),
        s, in, out, rate, frames, flags, callback, data)
FORWARD(PaError, Pa_StartStream, (PaStream *s), s)
FORWARD(PaError, Pa_StopStream, (PaStream *s), s)
FORWARD(PaError, Pa_AbortStream, (PaStream *s), s)
FORWARD(PaError, Pa_CloseStream, (PaStream *s), s)
FORWARD(const PaStreamInfo *, Pa_GetStreamInfo, (PaStream *s), s)
FORWARD(PaTime, Pa_GetStreamTime, (PaStream *s), s)
FORWARD(double, Pa_GetStreamCpuLoad, (PaStream *s), s)
FORWARD(signed long, Pa_GetStreamReadAvailable, (PaStream *s), s)
FORWARD(signed long, Pa_GetStreamWriteAvailable, (PaStream *s), s)
FORWARD(PaError, Pa_ReadStream, (PaStream *s, void *buffer, unsigned long frames), s, buffer, frames)
FORWARD(PaError, Pa_WriteStream, (PaStream *s, const void *buffer, unsigned long frames), s, buffer, frames)

#pragma GCC visibility pop
