// Debian's libstdc++ and libgcc are built for glibc. These are the few names that they need and musl lacks, so that the
// musl binaries can be tested on Debian. Nothing that is released holds this.
#include <stddef.h>

size_t strftime_l(char *text, size_t size, const char *format, const void *time, void *locale);
int getentropy(void *buffer, size_t size);
unsigned long getauxval(unsigned long type);

char __libc_single_threaded;
unsigned __cpu_model[4];

size_t __strftime_l(char *text, size_t size, const char *format, const void *time, void *locale) {
  return strftime_l(text, size, format, time, locale);
}

unsigned arc4random(void) {
  unsigned number = 0;
  getentropy(&number, sizeof number);
  return number;
}

unsigned long __getauxval(unsigned long type) { return getauxval(type); }
int _dl_find_object(void *address, void *result) { return -1; }
int __cxa_thread_atexit_impl(void (*destroy)(void *), void *object, void *library) { return 0; }
int __cpu_indicator_init(void) { return 0; }
