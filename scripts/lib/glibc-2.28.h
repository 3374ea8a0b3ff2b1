// Included first by a release build. Debian 11's glibc has newer versions of these, which glibc 2.28 would not find.
#if defined(__x86_64__)
#define NGPU_OLD_VERSION(name) __asm__(".symver " #name "," #name "@GLIBC_2.2.5");
#else
#define NGPU_OLD_VERSION(name) __asm__(".symver " #name "," #name "@GLIBC_2.17");
#endif
NGPU_OLD_VERSION(exp)
NGPU_OLD_VERSION(exp2)
NGPU_OLD_VERSION(log)
NGPU_OLD_VERSION(log2)
NGPU_OLD_VERSION(pow)
